using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Reports;
using Ntkmtl.Training.Runs;
using static TorchSharp.torch;

namespace Ntkmtl.Training;

/// <summary>An annotated model with data that is already split: one of the tool's, or a user's own.</summary>
internal abstract class NetworkProblem : Problem
{
    /// <summary>Whether the trunk is of linear layers, whose kernel is cheap to probe.</summary>
    public virtual bool HasDenseTrunk => false;

    /// <summary>Pictures of its own for the report, or null for those of its test examples.</summary>
    public virtual Figure? Figure => null;

    /// <summary>Whether a batch can be kept, for a report's analysis and pictures.</summary>
    public virtual bool CanProbe => true;

    public sealed override Learner CreateLearner(IReadOnlyList<int> tasks, RunRequest request, RunContext context) =>
        new SupervisedLearner(this, tasks, request, context);

    /// <summary>The rows of a split. With no validation rows, the last epoch is the one that is kept.</summary>
    public abstract int Count(Split split);

    /// <summary>Makes the network for some of the tasks, on the context's device. The caller has seeded torch.</summary>
    public abstract ModelOnData Open(IReadOnlyList<int> tasks, RunContext context);

    public virtual Updater CreateUpdater(nn.Module module, TrainingSettings settings) =>
        new(module, optim.Adam(module.parameters(), settings.LearningRate), settings);
}

/// <summary>A training batch, which lives until the next is asked for.</summary>
/// <param name="Count">The batches of the epoch, or 0 where that is not known.</param>
/// <param name="Bind">Pairs it with the model.</param>
internal readonly record struct ReadyBatch(int Count, Func<TaskBatch> Bind);

/// <summary>Some test rows as a report draws them, with an output and a target by task, or null for a task without.</summary>
internal sealed record Examples(Tensor? Input, IReadOnlyList<(Tensor Output, Tensor Target)?> Tasks);

/// <summary>A network with its problem's data. Lists by task follow the tasks that it was made for.</summary>
internal abstract class ModelOnData : IDisposable
{
    /// <summary>Stands in <see cref="DeclarationOrder"/> for a task that runs along but is not trained.</summary>
    public const int NoTask = -1;

    public abstract nn.Module Module { get; }

    /// <summary>For each task that a step reports, its place among the tasks.</summary>
    public abstract IReadOnlyList<int> DeclarationOrder { get; }

    /// <summary>The most rows that <see cref="Probe"/> gives, or null for all training rows.</summary>
    public virtual int? ProbeRows => null;

    /// <summary>This rank's share of an epoch's batches, after those that are taken already.</summary>
    public abstract IEnumerable<ReadyBatch> Batches(TrainingSettings settings, int epoch, int taken);

    /// <summary>The metrics by task. NaN stands for one that the split's labels leave undefined.</summary>
    public abstract double[][] Evaluate(Split split, int batchSize);

    /// <summary>More about the test by task, or null where the problem has nothing more.</summary>
    public virtual IReadOnlyList<FurtherMetrics?>? TestFurther(int batchSize) => null;

    /// <summary>What a report can show of the answers on the test rows, if anything.</summary>
    public virtual Explanation? Explain() => null;

    /// <summary>So many training rows, which are the same whenever a run of this seed asks.</summary>
    public abstract TaskBatch Probe(int rows, long seed);

    /// <summary>The first test rows with the model's answers.</summary>
    public abstract Examples Show(int rows);

    public abstract void Dispose();
}
