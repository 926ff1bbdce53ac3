using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Reports;
using Ntkmtl.Training.Runs;
using static TorchSharp.torch;

namespace Ntkmtl.Training;

/// <summary>One of the tool's networks, with a problem that loads rows by their numbers.</summary>
internal sealed class ModelOnRows : ModelOnData
{
    private readonly SupervisedProblem problem;
    private readonly ITaskModel model;
    private readonly IReadOnlyList<int> tasks;
    private readonly RunContext context;
    private int[]? probeOrder;

    public ModelOnRows(SupervisedProblem problem, ITaskModel model, IReadOnlyList<int> tasks, RunContext context)
    {
        (this.problem, this.model, this.tasks, this.context) = (problem, model, tasks, context);
        DeclarationOrder = model.DeclarationOrder ?? [.. Enumerable.Range(0, tasks.Count)];
        context.PrepareNetwork?.Invoke(Module);
        Devices.Place(Module, context.Device);
    }

    public override nn.Module Module => model.Module;

    public override IReadOnlyList<int> DeclarationOrder { get; }

    public override IEnumerable<ReadyBatch> Batches(TrainingSettings settings, int epoch, int taken)
    {
        var batches = BatchOrder.Shuffled(problem.Count(Split.Training), settings, epoch);
        var shard = new BatchShard(problem, Module, context.Job.Rank, context.Job.RankCount);
        Batch Load(int step) => shard.Load(batches[step].Span, new RandomStream(settings.Seed, Draw.Augmentation, epoch, step));

        return BatchFeed.Run(taken, batches.Count, Load, problem.LoadsAhead)
            .Select(batch => new ReadyBatch(batches.Count, () => model.Bind(batch.For(tasks, context.Device))));
    }

    public override double[][] Evaluate(Split split, int batchSize) =>
        Evaluation.Run(problem, model, tasks, split, batchSize, context);

    public override IReadOnlyList<FurtherMetrics?>? TestFurther(int batchSize) =>
        Evaluation.Further(problem, model, tasks, batchSize, context);

    public override Explanation? Explain() => problem.Explain(model, context);

    public override TaskBatch Probe(int rows, long seed)
    {
        // The order of epoch 0, which training, counting from 1, never uses.
        probeOrder ??= new RandomStream(seed, Draw.Order).Permutation(problem.Count(Split.Training));
        return model.Bind(Load(Split.Training, [.. probeOrder.Take(rows)]));
    }

    public override Examples Show(int rows)
    {
        using var noGradients = no_grad();
        Batch batch = Load(Split.Test, [.. Enumerable.Range(0, rows)]);
        return new Examples(batch.Inputs[0], [.. model.Predict(batch.Inputs).Zip(batch.Targets)]);
    }

    public override void Dispose() => Module.Dispose();

    private Batch Load(Split split, int[] rows) => problem.Load(split, rows, augmentation: null).For(tasks, context.Device);
}
