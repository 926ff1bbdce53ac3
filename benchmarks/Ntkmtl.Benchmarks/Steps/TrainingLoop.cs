using Ntkmtl.Distributed;
using static TorchSharp.torch;

namespace Ntkmtl.Benchmarks.Steps;

/// <summary>Whole training steps with Adam, by a baseline or by a method of the library.</summary>
internal sealed class TrainingLoop : TimedLoop
{
    public const string Plain = "plain", LiteralSr = "literal-sr", LiteralFull = "literal-full";

    private readonly Workload workload;
    private readonly optim.Optimizer optimizer;
    private readonly TaskWeighter? weighter;
    private Action<Workload> backward;

    public TrainingLoop(string workloadName, string contender, int? images = null)
    {
        workload = Workload.Create(workloadName, images);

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

    public long GradientBytes => workload.Model.parameters().Sum(parameter => parameter.numel() * parameter.ElementSize);

    /// <summary>Makes the ranks step together, each on its share of the batch.</summary>
    public void Distribute(MpiJob job)
    {
        ProcessSettings.GuardConvolutions(workload.Model);
        job.Distribute(weighter!, workload.Model);
        Tensor OwnRows(Tensor all) => all[job.Shard((int)all.size(0))];
        backward = work => weighter!.Backward(new TaskBatch(work.Bind().Bound.Map(OwnRows)));
    }

    public override void Step()
    {
        using var scope = NewDisposeScope();
        optimizer.zero_grad();
        backward(workload);
        optimizer.step();
    }

    public override void Dispose()
    {
        weighter?.Dispose();
        optimizer.Dispose();
        workload.Model.Dispose();
    }
}
