using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Runs;
using static TorchSharp.torch;

namespace Ntkmtl.Training;

/// <summary>One of an epoch's <paramref name="Count"/> steps, ready to be taken. Taking it adds it to the tally.</summary>
/// <remarks>The count is 0 where the data does not tell it.</remarks>
internal readonly record struct ReadyStep(int Count, Action<EpochTally> Take);

/// <summary>What differs between kinds of training: the step and the evaluation. Lists by task follow the run's tasks.</summary>
internal abstract class Learner : IDisposable
{
    /// <summary>All that is trained, as the run's weights hold it.</summary>
    public abstract nn.Module Module { get; }

    /// <summary>Whether a checkpoint would hold all that the steps so far have done.</summary>
    public virtual bool CanStop => true;

    /// <summary>Readies the learning rate for the run's next step, and returns that of its epoch.</summary>
    public virtual double SetRate(RunRecord run) => run.ScheduledRate;

    /// <summary>The steps of an epoch, counted from 1, that are left after <paramref name="taken"/>.</summary>
    public abstract IEnumerable<ReadyStep> Steps(int epoch, int taken, double learningRate);

    /// <summary>The metrics by task after an epoch, with NaN for one that is not measured.</summary>
    public abstract double[][] Validate(int epoch);

    public abstract double[][] Test();

    public virtual IReadOnlyList<FurtherMetrics?>? TestFurther() => null;

    /// <summary>Tells the method that an epoch has ended, with each task's Δm% against its baseline where it has one.</summary>
    public abstract void EndEpoch(IReadOnlyList<double>? gaps);

    /// <summary>The record with a look at the eigenvalues added, if one is due before the next step.</summary>
    public virtual RunRecord Watch(RunRecord run) => run;

    /// <summary>What a checkpoint must hold beside the weights.</summary>
    public abstract IEnumerable<CheckpointPart> Save();

    /// <summary>Does the share of a rank that writes no checkpoint, while rank 0 writes one.</summary>
    public virtual void AssistSave()
    {
    }

    /// <summary>Reads the parts that <see cref="Save"/> gave, by their names.</summary>
    /// <exception cref="InvalidDataException">A part is damaged.</exception>
    public abstract void Restore(Func<string, byte[]> read);

    public abstract void Dispose();

    protected static TaskWeighter CreateWeighter(RunRequest request)
    {
        var weighter = TaskWeighter.Create(request.Method);
        weighter.Seed ??= request.Settings.Seed;
        return weighter;
    }
}
