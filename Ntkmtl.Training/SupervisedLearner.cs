using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Runs;
using Ntkmtl.Weighting;
using static TorchSharp.torch;

namespace Ntkmtl.Training;

/// <summary>Trains an annotated model on batches of data.</summary>
internal sealed class SupervisedLearner : Learner
{
    private readonly int tasks;
    private readonly TrainingSettings settings;
    private readonly RunContext context;
    private readonly ModelOnData model;
    private readonly Updater updater;
    private readonly TaskWeighter weighter;
    private readonly RunWatch watch;

    public SupervisedLearner(NetworkProblem problem, IReadOnlyList<int> tasks, RunRequest request, RunContext context)
    {
        (this.tasks, settings, this.context) = (tasks.Count, request.Settings, context);
        model = problem.Open(tasks, context);
        updater = problem.CreateUpdater(Module, settings);
        bool trainsAll = !model.DeclarationOrder.Contains(ModelOnData.NoTask);
        TaskWeighter method = trainsAll ? CreateInModelOrder(request) : new OneColumnWeighter(model.DeclarationOrder);
        weighter = context.Job.Distribute(method, Module);
        watch = new RunWatch(problem, model, settings);

        // The steps say so too, but their notes are shown only when the run has ended.
        if (settings.Precision == Precision.BFloat16 && PrecisionNotes.Slowness(context.Device.type) is { } slowness)
        {
            context.Note($"{slowness.Text}");
        }
    }

    public override nn.Module Module => model.Module;

    public override bool CanStop => !updater.IsPending;

    public override double SetRate(RunRecord run) => updater.SetRate(run);

    public override IEnumerable<ReadyStep> Steps(int epoch, int taken, double learningRate)
    {
        Module.train();
        foreach (ReadyBatch batch in model.Batches(settings, epoch, taken))
        {
            void Take(EpochTally tally) => tally.Add(TakeStep(batch, epoch, tally.Steps), model.DeclarationOrder);
            yield return new ReadyStep(batch.Count, Take);
        }

        updater.Flush();
    }

    public override double[][] Validate(int epoch) => Evaluate(Split.Validation);

    public override double[][] Test() => Evaluate(Split.Test);

    // Only rank 0 saves and prints them.
    public override IReadOnlyList<FurtherMetrics?>? TestFurther() =>
        context.Job.Together(() => context.Job.Rank == 0 ? model.TestFurther(settings.BatchSize) : null);

    public override void EndEpoch(IReadOnlyList<double>? gaps) =>
        weighter.EndEpoch(gaps is null ? null : [.. model.DeclarationOrder.Select(task => gaps[task])]);

    public override RunRecord Watch(RunRecord run) => context.Job.Rank == 0 ? watch.Observe(run) : run;

    public override IEnumerable<CheckpointPart> Save() =>
    [
        new(Checkpoint.Optimizer, part => part.Write(OptimizerTensors.Save(Module, updater.Optimizer))),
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
        OptimizerTensors.Load(Module, updater.Optimizer, read(Checkpoint.Optimizer));
        weighter.Load(new MemoryStream(read(Checkpoint.Weighter)));
    }

    public override void Dispose()
    {
        weighter.Dispose();
        updater.Dispose();
        model.Dispose();
    }

    /// <summary>The user lists numbers by task in the order of the targets, and a network may declare them in another.</summary>
    private TaskWeighter CreateInModelOrder(RunRequest request)
    {
        TaskWeighter method = CreateWeighter(request);
        Array.ForEach(Weighting.MethodOption.Of(method), option => option.Reorder(method, model.DeclarationOrder));
        return method;
    }

    private StepReport TakeStep(ReadyBatch batch, int epoch, int step)
    {
        new RandomStream(settings.Seed, Draw.Step, epoch, step).SeedTorch();
        return updater.Add(() =>
        {
            TaskBatch bound = batch.Bind();
            using var precision = Autocast.To(settings.Precision);
            return weighter.Backward(bound);
        });
    }

    private double[][] Evaluate(Split split) => context.Job.Together(() =>
    {
        // The model that counts is rank 0's: its batch-norm statistics are the ones that are saved.
        double[][] metrics = context.Job.Rank == 0
            ? model.Evaluate(split, settings.BatchSize)
            : [.. Enumerable.Repeat(Array.Empty<double>(), tasks)];
        return Array.ConvertAll(metrics, context.Job.Broadcast);
    });
}
