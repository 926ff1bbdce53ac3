using System.CommandLine;
using Ntkmtl.Cli.Output;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Training;

namespace Ntkmtl.Cli.Commands;

/// <summary>The data, read once: a name for the output folder, and the problem for each seed.</summary>
internal sealed record ProblemSource(string Name, Func<long, Problem> ForSeed)
{
    /// <summary>The report's heading, where that is not the name.</summary>
    public string? Title { get; init; }

    /// <summary>Whether a comparison is against the paper's single-task row.</summary>
    public bool TakesPaperRow { get; init; }
}

/// <summary>The options that say what to learn and with which network.</summary>
internal sealed class ProblemFlags
{
    private readonly Argument<string?> data = new("DATA")
    {
        Description = "A table (CSV, TSV, ARFF, Parquet, xlsx), a benchmark's data, or a .dll of environments.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<string[]> targets = Flags.List("--targets", "A,B", "The columns to predict. The others are inputs.");
    private readonly Option<string[]> kinds = Flags.List(
        "--kind", "A=KIND,B=KIND", $"A target's kind in place of the inferred one: {Flags.Choices<TargetKind>(", ")}.");

    private readonly Option<string?> group =
        Flags.Text("--group", "COLUMN", "Keep rows with the same value of this column in one split.");
    private readonly Option<bool> rawTargets = Flags.Switch("--raw-targets", "Do not standardise numeric targets.");
    private readonly Option<int?> width =
        Flags.Whole("--width", "The width of the network. [default: 128; 64 for a benchmark; 50 for an equation; 400 for SAC]", 1, 16_384);
    private readonly Option<int?> depth = Flags.Whole("--depth", "The number of hidden layers. [default: 3]", 1, 100);
    private readonly Option<int?> experts =
        Flags.Whole("--experts", "Use MMoE: this many networks, which each task blends by a gate of its own.", 2, 256);
    private readonly ReadingFlags reading = new();
    private readonly BenchmarkFlags benchmark = new();

    public void AddTo(Command command, IEnumerable<Option> between)
    {
        command.Add(data);
        Option[] network = [width, depth, experts, .. benchmark.All];
        foreach (Option option in (Option[])[targets, .. between, kinds, group, rawTargets, .. network, .. reading.All])
        {
            command.Add(option);
        }
    }

    public ProblemSource Open(ParseResult parsed, Terminal terminal)
    {
        Option[] forTables = [targets, kinds, group, rawTargets, depth, experts, .. reading.All];
        if (benchmark.Open(parsed, parsed.GetValue(data), parsed.GetValue(width), forTables, terminal) is { } source)
        {
            return source;
        }

        string path = parsed.GetValue(data)!;
        if (parsed.GetValue(targets) is not { Length: > 0 } names)
        {
            throw new InputException($"{path}: name the columns to predict, as in --targets A,B.");
        }

        var request = new TableRequest(path, names)
        {
            Reading = reading.Read(parsed),
            Kinds = [.. (parsed.GetValue(kinds) ?? []).Select(ParseKind)],
            Group = parsed.GetValue(group),
            RawTargets = parsed.GetValue(rawTargets),
            Experts = parsed.GetValue(experts),
        };
        var table = TableData.Read(
            request with { Width = parsed.GetValue(width) ?? request.Width, Depth = parsed.GetValue(depth) ?? request.Depth });
        bool described = false;
        return new ProblemSource(Path.GetFileName(path).Split('.')[0], seed =>
        {
            var problem = new TableProblem(table, seed);
            if (!described)
            {
                described = true;
                table.Notes().ToList().ForEach(terminal.Note);
                problem.Notes().ToList().ForEach(terminal.Note);
            }

            return problem;
        });
    }

    private static (string Target, TargetKind Kind) ParseKind(string setting)
    {
        int at = setting.LastIndexOf('=');
        if (at <= 0 || Flags.ParseChoice<TargetKind>(setting[(at + 1)..]) is not { } kind)
        {
            throw new InputException($"--kind takes TARGET={Flags.Choices<TargetKind>("|")}, not '{setting}'.");
        }

        return (setting[..at], kind);
    }
}
