using System.CommandLine;
using Ntkmtl.Control;
using Ntkmtl.Training;

namespace Ntkmtl.Cli.Commands;

/// <summary>The options of reinforcement learning.</summary>
internal sealed class ControlFlags
{
    private readonly Option<Policy?> policy = Flags.Choice<Policy>(
        "--policy", "How SAC tells tasks apart: a one-hot input, a task encoder, or heads. [default: shared]");

    private readonly Option<int?> goals =
        Flags.Whole("--goals", $"The most goals of each task to test on. [default: {ControlOptions.PaperGoals}]", 1, 1_000_000);

    private readonly Option<bool> standardize =
        Flags.Switch("--standardize", "Scale each task's observations by their mean and deviation so far.");

    public IEnumerable<Option> All => [policy, goals, standardize];

    public ControlOptions Read(ParseResult parsed, int? width)
    {
        if (width > ControlOptions.LargestWidth)
        {
            throw new InputException($"--width takes at most {ControlOptions.LargestWidth} for SAC, not {width}.");
        }

        return new(
            parsed.GetValue(policy) ?? Policy.Shared,
            width ?? ControlOptions.PaperWidth,
            parsed.GetValue(goals) ?? ControlOptions.PaperGoals)
        {
            Standardize = parsed.GetValue(standardize),
        };
    }
}
