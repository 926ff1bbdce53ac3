using Ntkmtl.Weighting;

namespace Ntkmtl;

/// <summary>
/// A method whose weights may be reused for some steps, each of which then costs one pass through the trunk. To add one,
/// override <see cref="Refresh"/>.
/// </summary>
public abstract class PeriodicWeighter : TaskWeighter
{
    /// <summary>The weights are found anew on every step with this stride, and when other tasks have labels.</summary>
    [Option("every", "find the weights every N steps and reuse them in between")]
    public int Every { get; init => field = Require.AtLeast(value, 1, "every"); } = 1;

    /// <inheritdoc/>
    protected sealed override TaskWeights Weigh(TaskStep batch) => OnEveryStep(batch, FreshOrKept(batch));

    /// <summary>Finds the weights for this step and those that reuse them.</summary>
    protected abstract TaskWeights Refresh(TaskStep batch);

    /// <summary>The work that a method does with reused weights too. It returns the weights to apply.</summary>
    protected virtual TaskWeights OnEveryStep(TaskStep batch, TaskWeights weights) => weights;

    private TaskWeights FreshOrKept(TaskStep batch)
    {
        if (Every == 1)
        {
            return Refresh(batch);
        }

        double[] Kept(string name) => State.Vector("every." + name, batch.TaskCount, double.NaN);
        double[] shared = Kept("shared"), heads = Kept("heads"), eigenvalues = Kept("eigenvalues");
        bool coversPresentTasks = !batch.OfPresent(shared).Any(double.IsNaN);
        if (batch.Index % Every != 0 && coversPresentTasks)
        {
            return new TaskWeights(batch.OfPresent(shared), batch.OfPresent(heads))
            {
                Eigenvalues = batch.OfPresent(eigenvalues),
            };
        }

        TaskWeights weights = Refresh(batch);
        batch.ByTask(weights.Shared, double.NaN).CopyTo(shared, 0);
        batch.ByTask(weights.Heads).CopyTo(heads, 0);
        batch.ByTask(weights.Eigenvalues ?? new double[batch.Tasks.Count]).CopyTo(eigenvalues, 0);
        return weights;
    }
}
