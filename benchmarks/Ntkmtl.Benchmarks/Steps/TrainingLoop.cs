using System.Diagnostics;
using System.Runtime;
using static TorchSharp.torch;

namespace Ntkmtl.Benchmarks.Steps;

/// <summary>Whole training steps with Adam, by a baseline or by a method of the library.</summary>
internal sealed class TrainingLoop : IDisposable
{
    public const string Plain = "plain", LiteralSr = "literal-sr", LiteralFull = "literal-full";

    private readonly Workload workload;
    private readonly optim.Optimizer optimizer;
    private readonly TaskWeighter? weighter;
    private readonly Action<Workload> backward;

    public TrainingLoop(string workloadName, string contender)
    {
        workload = Workload.Create(workloadName);

        // At a usual rate the one batch is memorised, and denormal numbers then slow down whichever contender ran longest.
        optimizer = optim.Adam(workload.Model.parameters(), 1e-7);
        weighter = contender is Plain or LiteralSr or LiteralFull ? null : TaskWeighter.Create(contender);
        Cycle = workloadName.EndsWith("-3", StringComparison.Ordinal) ? 2 : 1;
        backward = contender switch
        {
            Plain => Baselines.PlainSum,
            LiteralSr => Baselines.LiteralSr,
            LiteralFull => Baselines.LiteralFull,
            _ => work => weighter!.Backward(work.Bind()),
        };
    }

    /// <summary>After how many steps the work repeats: with three tasks, tracking measures on every other step.</summary>
    public int Cycle { get; }

    public void Step()
    {
        using var scope = NewDisposeScope();
        optimizer.zero_grad();
        backward(workload);
        optimizer.step();
    }

    /// <summary>
    /// Steps until the JIT's background thread, which takes a core from libtorch, has had nothing to do for a while.
    /// </summary>
    public void WarmUp()
    {
        var (total, quiet) = (Stopwatch.StartNew(), Stopwatch.StartNew());
        for (long compiled = 0; quiet.Elapsed.TotalSeconds < 0.6 && total.Elapsed.TotalSeconds < 6;)
        {
            Step();
            if (JitInfo.GetCompiledMethodCount() > compiled)
            {
                compiled = JitInfo.GetCompiledMethodCount();
                quiet.Restart();
            }
        }
    }

    public void Dispose()
    {
        weighter?.Dispose();
        optimizer.Dispose();
        workload.Model.Dispose();
    }
}
