using Ntkmtl.Training.Data;

namespace Ntkmtl.Training;

/// <summary>
/// Data for a model with these types, divided into training, validation and test. <see cref="TaskData"/> makes it.
/// </summary>
/// <typeparam name="TInput">The model's input.</typeparam>
/// <typeparam name="TTargets">The model's <c>Targets</c>.</typeparam>
public sealed class TaskData<TInput, TTargets>
{
    /// <summary>All of the data, whatever is held out of it.</summary>
    private readonly DataSource whole;

    internal TaskData(DataSource source)
        : this(source, [source, null, null])
    {
    }

    internal TaskData(IRowStore store, RandomSplit division)
        : this(
            new RowSource(store, RandomSplit.None, Split.Training),
            [.. Enum.GetValues<Split>().Select(split => division.Has(split) ? new RowSource(store, division, split) : null)])
    {
    }

    private TaskData(DataSource whole, DataSource?[] splits) => (this.whole, Splits) = (whole, splits);

    /// <summary>The source of each <see cref="Split"/>, or null where there is none.</summary>
    internal IReadOnlyList<DataSource?> Splits { get; }

    /// <summary>The same rows, with other shares held out at random. A share of 0 holds out nothing.</summary>
    /// <param name="validation">The share that picks the epoch and the learning rate.</param>
    /// <param name="test">The share on which results are measured.</param>
    /// <param name="seed">Decides the rows. The seed of a run does not.</param>
    /// <exception cref="InvalidOperationException">The data comes in batches.</exception>
    public TaskData<TInput, TTargets> SplitAtRandom(double validation, double test, long seed = 0)
    {
        if (!(validation >= 0 && test >= 0 && validation + test < 1))
        {
            throw new ArgumentException($"The shares {validation} and {test} must be 0 or more, and together less than 1.");
        }

        if (whole is not RowSource rows)
        {
            throw new InvalidOperationException("Batches cannot be split at random. Give held-out data to WithHeldOut.");
        }

        return new(rows.Store, new RandomSplit(validation, test, seed));
    }

    /// <summary>All of this data for training, with all of other data held out.</summary>
    /// <param name="validation">The data that picks the epoch and the learning rate, or null for none.</param>
    /// <param name="test">The data on which results are measured, or null for none.</param>
    public TaskData<TInput, TTargets> WithHeldOut(TaskData<TInput, TTargets>? validation, TaskData<TInput, TTargets>? test) =>
        new(whole, [whole, validation?.whole, test?.whole]);
}
