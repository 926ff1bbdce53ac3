using System.Globalization;
using Ntkmtl.Benchmarks.Steps;
using Ntkmtl.Control;
using static TorchSharp.torch;

namespace Ntkmtl.Benchmarks.Control;

/// <summary>Whole SAC updates at MT10's sizes, on one batch of synthetic transitions.</summary>
internal sealed class SacUpdateLoop : TimedLoop
{
    private const int Tasks = 10, Rows = 128, Observation = 39, Action = 4;

    private readonly SacAgent agent;
    private readonly SacUpdate update;
    private readonly Transitions batch = new(
        randn(Tasks, Rows, Observation), randn(Tasks, Rows, Observation), randn(Tasks, Rows, Action).tanh(), rand(Tasks, Rows),
        ones(Tasks, Rows));

    private SacUpdateLoop(Policy policy, int width, string method)
    {
        agent = new SacAgent(policy, width, [.. Enumerable.Range(0, Tasks).Select(task => $"task {task}")], Observation, Action);
        update = new SacUpdate(agent, () => TaskWeighter.Create(method), learningRate: 1e-7);
    }

    /// <summary>Prints each method's update against the plain sum's with the same policy, at each width.</summary>
    public static int Run(string[] widths)
    {
        (Policy, string)[] cases =
            [(Policy.Shared, "ntkmtl"), (Policy.Encoder, "ntkmtl"), (Policy.Heads, "ntkmtl"), (Policy.Heads, "ntkmtl-sr")];
        foreach (int width in widths.Select(text => int.Parse(text, CultureInfo.InvariantCulture))
            .DefaultIfEmpty(ControlOptions.PaperWidth))
        {
            foreach (var (policy, method) in cases)
            {
                using SacUpdateLoop plain = new(policy, width, "ls"), loop = new(policy, width, method);
                plain.WarmUp();
                PairedTiming.Compare($"width {width}, {policy}, {method}", loop, plain);
            }
        }

        return 0;
    }

    public override void Step() => update.Take(batch);

    public override void Dispose()
    {
        update.Dispose();
        agent.Dispose();
    }
}
