using Ntkmtl.CompilerServices;
using Ntkmtl.Training.Data;
using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Training;

/// <summary>
/// Describes data for <see cref="Trainer"/>. An input is what the model's trunk takes, a tuple if it takes several, or the
/// model's <c>TaskInputs</c>. Targets are the model's <c>Targets</c>. Nothing is copied, and all of it stays yours to dispose.
/// </summary>
public static class TaskData
{
    /// <summary>Tensors with their rows along the first dimension. Validation and the test each get 15% of them.</summary>
    public static TaskData<TInput, TTargets> FromTensors<TInput, TTargets>(TInput input, TTargets targets)
        where TTargets : class => new(new TensorStore(BinderOf((input, targets))), RandomSplit.Usual);

    /// <summary>The tensors of a model that has only objectives. All rows are for training.</summary>
    public static TaskData<ValueTuple, TTargets> FromTensors<TTargets>(TTargets targets)
        where TTargets : class => new(new TensorStore(BinderOf((default(ValueTuple), targets))), RandomSplit.None);

    /// <summary>A data set of named tensors. Validation and the test each get 15% of its rows.</summary>
    /// <param name="dataset">The rows.</param>
    /// <param name="select">Makes the input and the targets from the stacked rows of a batch.</param>
    public static TaskData<TInput, TTargets> FromDataset<TInput, TTargets>(
        utils.data.Dataset<Dictionary<string, Tensor>> dataset, Func<Dictionary<string, Tensor>, (TInput, TTargets)> select)
        where TTargets : class =>
        FromRows(dataset, select, rows => rows[0].Keys.ToDictionary(key => key, key => stack(rows.Select(row => row[key]))));

    /// <summary>A data set of lists of tensors. Validation and the test each get 15% of its rows.</summary>
    /// <param name="dataset">The rows.</param>
    /// <param name="select">Makes the input and the targets from the stacked rows of a batch.</param>
    public static TaskData<TInput, TTargets> FromDataset<TInput, TTargets>(
        utils.data.Dataset<IList<Tensor>> dataset, Func<IList<Tensor>, (TInput, TTargets)> select)
        where TTargets : class =>
        FromRows(dataset, select, rows => [.. rows[0].Select((_, place) => stack(rows.Select(row => row[place])))]);

    /// <summary>A loader's batches, all for training. If it shuffles, the run's seed gives each epoch an order.</summary>
    /// <param name="loader">The batches.</param>
    /// <param name="select">Makes the input and the targets from a batch.</param>
    public static TaskData<TInput, TTargets> FromLoader<TRow, TBatch, TInput, TTargets>(
        DataLoader<TRow, TBatch> loader, Func<TBatch, (TInput, TTargets)> select)
        where TTargets : class
    {
        ArgumentNullException.ThrowIfNull(loader);
        ArgumentNullException.ThrowIfNull(select);
        return new(BatchSource.Of(loader, batch => BinderOf(select(batch))));
    }

    /// <summary>Batches for training, which are enumerated anew for every epoch and are not disposed.</summary>
    public static TaskData<TInput, TTargets> FromBatches<TInput, TTargets>(IEnumerable<(TInput, TTargets)> batches)
        where TTargets : class
    {
        ArgumentNullException.ThrowIfNull(batches);
        return new(BatchSource.Of(batches, BinderOf));
    }

    /// <summary>Batches for training that are made as they are needed.</summary>
    /// <param name="batchesPerEpoch">The length of an epoch.</param>
    /// <param name="make">Makes the batch of a step, counted from 0 over all epochs. Its tensors are then disposed.</param>
    public static TaskData<TInput, TTargets> FromBatches<TInput, TTargets>(
        int batchesPerEpoch, Func<int, (TInput, TTargets)> make)
        where TTargets : class
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(batchesPerEpoch);
        ArgumentNullException.ThrowIfNull(make);
        return new(BatchSource.Of(batchesPerEpoch, step => BinderOf(make(step))));
    }

    /// <summary>The same for a model that has only objectives.</summary>
    /// <inheritdoc cref="FromBatches{TInput, TTargets}(int, Func{int, ValueTuple{TInput, TTargets}})"/>
    public static TaskData<ValueTuple, TTargets> FromBatches<TTargets>(int batchesPerEpoch, Func<int, TTargets> make)
        where TTargets : class
    {
        ArgumentNullException.ThrowIfNull(make);
        return FromBatches(batchesPerEpoch, step => (default(ValueTuple), make(step)));
    }

    private static TaskData<TInput, TTargets> FromRows<TRow, TInput, TTargets>(
        utils.data.Dataset<TRow> dataset, Func<TRow, (TInput, TTargets)> select, Func<TRow[], TRow> stacked)
    {
        ArgumentNullException.ThrowIfNull(dataset);
        ArgumentNullException.ThrowIfNull(select);
        return new(new DatasetStore<TRow>(dataset, rows => BinderOf(select(stacked(rows)))), RandomSplit.Usual);
    }

    private static Binder BinderOf<TInput, TTargets>((TInput Input, TTargets Targets) data)
    {
        ArgumentNullException.ThrowIfNull(data.Input, "input");
        ArgumentNullException.ThrowIfNull(data.Targets, "targets");
        return model => ((IMultiTaskModel<TInput, TTargets>)model).Bind(data.Input, data.Targets).Bound;
    }
}
