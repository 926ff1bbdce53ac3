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

    /// <summary>
    /// The share of the previous weights that is kept when new ones are found, as in CR-MOGM (Zhou et al., NeurIPS 2022). A
    /// task's first weights are taken as they are.
    /// </summary>
    [Option("smoothing", "share of the previous weights that is kept when new ones are found")]
    public double Smoothing { get; init => field = Require.Fraction(value, "smoothing"); }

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
            return Smoothed(batch, Refresh(batch));
        }

        double[] Kept(string name) => State.Vector("every." + name, batch.TaskCount, double.NaN);
        double[] shared = Kept("shared"), heads = Kept("heads"), eigenvalues = Kept("eigenvalues");
        bool coversPresentTasks = !batch.ToLabelledTasks(shared).Any(double.IsNaN);
        if (batch.Index % Every != 0 && coversPresentTasks)
        {
            return new TaskWeights(batch.ToLabelledTasks(shared), batch.ToLabelledTasks(heads))
            {
                Eigenvalues = batch.ToLabelledTasks(eigenvalues),
            };
        }

        TaskWeights weights = Smoothed(batch, Refresh(batch));
        batch.ToAllTasks(weights.Shared, double.NaN).CopyTo(shared, 0);
        batch.ToAllTasks(weights.Heads).CopyTo(heads, 0);
        batch.ToAllTasks(weights.Eigenvalues ?? new double[batch.Tasks.Count]).CopyTo(eigenvalues, 0);
        return weights;
    }

    private TaskWeights Smoothed(TaskStep batch, TaskWeights fresh)
    {
        if (Smoothing == 0)
        {
            return fresh;
        }

        return fresh with { Shared = Average(batch, "shared", fresh.Shared), Heads = Average(batch, "heads", fresh.Heads) };
    }

    private IReadOnlyList<double> Average(TaskStep batch, string name, IReadOnlyList<double> fresh)
    {
        // The step refuses a wrong number of weights, and says why.
        if (fresh.Count != batch.Tasks.Count)
        {
            return fresh;
        }

        double[] averages = State.Vector("smoothing." + name, batch.TaskCount, double.NaN);
        foreach (var (i, task) in batch.Tasks.Index())
        {
            double previous = double.IsNaN(averages[task]) ? fresh[i] : averages[task];
            averages[task] = fresh[i] + (Smoothing * (previous - fresh[i]));
        }

        return batch.ToLabelledTasks(averages);
    }
}
