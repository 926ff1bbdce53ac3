using Ntkmtl.Training.Runs;
using TorchSharp;
using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Training;

/// <summary>Trains an annotated model with Adam on shuffled batches of labelled rows.</summary>
internal sealed class SupervisedLearner : Learner
{
    private readonly SupervisedProblem problem;
    private readonly IReadOnlyList<int> tasks;
    private readonly TrainingSettings settings;
    private readonly RunContext context;
    private readonly IReadOnlyList<int> declarationOrder;
    private readonly ITaskModel model;
    private readonly Adam optimizer;
    private readonly TaskWeighter weighter;
    private readonly RunWatch watch;

    public SupervisedLearner(SupervisedProblem problem, IReadOnlyList<int> tasks, RunRequest request, RunContext context)
    {
        (this.problem, this.tasks, settings, this.context) = (problem, tasks, request.Settings, context);
        model = problem.CreateModel(tasks);
        context.PrepareNetwork?.Invoke(model.Module);
        model.Module.to(context.Device);
        declarationOrder = model.DeclarationOrder ?? [.. Enumerable.Range(0, tasks.Count)];
        optimizer = optim.Adam(model.Module.parameters(), settings.LearningRate);
        weighter = context.Job.Distribute(CreateWeighter(request), model.Module);
        watch = new RunWatch(problem, model, settings, context.Device);
    }

    public override nn.Module Module => model.Module;

    public override IEnumerable<ReadyStep> Steps(int epoch, int taken, double learningRate)
    {
        optimizer.ParamGroups.Single().LearningRate = learningRate;
        Module.train();
        var batches = BatchOrder.Shuffled(problem.Count(Split.Training), settings, epoch);
        var shard = new BatchShard(problem, Module, context.Job.Rank, context.Job.RankCount);
        Batch Load(int step) => shard.Load(batches[step].Span, new RandomStream(settings.Seed, Draw.Augmentation, epoch, step));

        return BatchFeed.Run(taken, batches.Count, Load, problem.LoadsAhead).Select(batch =>
            new ReadyStep(batches.Count, tally => tally.Add(TakeStep(batch, epoch, tally.Steps), declarationOrder)));
    }

    public override double[][] Validate(int epoch) => Evaluate(Split.Validation);

    public override double[][] Test() => Evaluate(Split.Test);

    public override void EndEpoch(IReadOnlyList<double>? gaps) =>
        weighter.EndEpoch(gaps is null ? null : [.. declarationOrder.Select(task => gaps[task])]);

    public override RunRecord Watch(RunRecord run) => context.Job.Rank == 0 ? watch.Observe(run) : run;

    public override IEnumerable<CheckpointPart> Save() =>
    [
        new(Checkpoint.Optimizer, part => part.Write(Weights.SaveOptimizer(Module, optimizer))),
        new(Checkpoint.Weighter, weighter.Save),
    ];

    public override void AssistSave()
    {
        // To save itself, such a method runs the model on its last batch, of which every rank has a share.
        if (weighter.Traits.ReplaysBatch)
        {
            weighter.Save(Stream.Null);
        }
    }

    public override void Restore(Func<string, byte[]> read)
    {
        Weights.LoadOptimizer(Module, optimizer, read(Checkpoint.Optimizer));
        weighter.Load(new MemoryStream(read(Checkpoint.Weighter)));
    }

    public override void Dispose()
    {
        weighter.Dispose();
        optimizer.Dispose();
        Module.Dispose();
    }

    private StepReport TakeStep(Batch loaded, int epoch, int step)
    {
        Batch batch = loaded.For(tasks, context.Device);
        new RandomStream(settings.Seed, Draw.Step, epoch, step).SeedTorch();

        // The module's zero_grad leaves null where the optimiser's leaves zeros, and null is what a resumed run starts with.
        Module.zero_grad();
        StepReport report = weighter.Backward(model.Bind(batch));
        optimizer.step();
        return report;
    }

    private double[][] Evaluate(Split split) => context.Job.Together(() =>
    {
        // The model that counts is rank 0's: its batch-norm statistics are the ones that are saved.
        double[][] metrics = context.Job.Rank == 0
            ? Evaluation.Run(problem, model, tasks, split, settings.BatchSize, context)
            : [.. tasks.Select(_ => Array.Empty<double>())];
        return Array.ConvertAll(metrics, context.Job.Broadcast);
    });
}
