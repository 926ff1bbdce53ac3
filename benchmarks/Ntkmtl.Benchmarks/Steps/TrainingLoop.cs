using Ntkmtl.Distributed;
using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Benchmarks.Steps;

/// <summary>Whole training steps with Adam, by a baseline or by a method of the library.</summary>
internal sealed class TrainingLoop : TimedLoop
{
    public const string Plain = "plain", Expert = "expert", LiteralSr = "literal-sr", LiteralFull = "literal-full";

    /// <summary>After a contender, it asks for bfloat16.</summary>
    public const string InBFloat16 = "@bfloat16";

    private readonly Workload workload;
    private readonly Precision precision;
    private readonly optim.Optimizer optimizer;
    private readonly TaskWeighter? weighter;
    private Action<Workload> backward;

    public TrainingLoop(string workloadName, string contender, int? images = null)
    {
        workload = Workload.Create(workloadName, images);
        workload = contender == Expert ? workload.Expert!() : workload;
        precision = contender.EndsWith(InBFloat16, StringComparison.Ordinal) ? Precision.BFloat16 : Precision.Float32;
        contender = contender.Replace(InBFloat16, "", StringComparison.Ordinal);

        // At a usual rate the one batch is memorised, and denormal numbers then slow down whichever contender ran longest.
        optimizer = optim.Adam(workload.Model.parameters(), 1e-7);
        weighter = contender is Plain or Expert or LiteralSr or LiteralFull ? null : TaskWeighter.Create(contender);
        bool hasThreeTasks = workloadName.EndsWith("-3", StringComparison.Ordinal);
        int turns = hasThreeTasks || contender.Contains("measure=0.5", StringComparison.Ordinal) ? 2 : 1;
        Cycle = weighter is PeriodicWeighter { Every: > 1 } periodic ? periodic.Every : turns;
        backward = contender switch
        {
            Plain or Expert => Baselines.PlainSum,
            LiteralSr => Baselines.LiteralSr,
            LiteralFull => Baselines.LiteralFull,
            _ when workload.IsHandwritten => Handwritten(workload.Shared),
            _ => work => weighter!.Backward(work.Bind()),
        };
    }

    public int? Threads => workload.Threads;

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
        using (Autocast.To(precision))
        {
            backward(workload);
        }

        optimizer.step();
    }

    public override void Dispose()
    {
        weighter?.Dispose();
        optimizer.Dispose();
        workload.Model.Dispose();
    }

    private Action<Workload> Handwritten(Parameter[] shared) => work =>
    {
        Tensor z = work.Represent();
        weighter!.Backward(work.Losses(z, nn.Reduction.None), shared, z);
    };
}
