using System.Runtime.InteropServices;
using Ntkmtl.Binding;
using Ntkmtl.Differentiation;
using Ntkmtl.Training.Data;
using Ntkmtl.Training.Metrics;
using static TorchSharp.torch;

namespace Ntkmtl.Training.OwnModels;

/// <summary>One task of a user's model.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Head">The place of its head or objective in a batch. The columns of one head share it.</param>
/// <param name="IsObjective">Whether it is an objective.</param>
/// <param name="Meters">The ways to start measuring it.</param>
internal sealed record OwnTask(string Name, int Head, bool IsObjective, IReadOnlyList<Func<ITaskMeter>> Meters)
{
    public TaskInfo Info => field ??= new(Name, [.. Meters.SelectMany(start => start().Metrics)]);
}

/// <summary>
/// What a look at a user's model and data shows before training. It refuses what cannot work, and changes nothing.
/// </summary>
internal sealed class Survey
{
    private readonly nn.Module model;
    private readonly SourceSize?[] sizes;
    private readonly string[][] unlabelled;

    /// <exception cref="InputException">The data does not suit the model.</exception>
    public Survey(nn.Module model, IReadOnlyList<DataSource?> sources, FitOptions options, Device device)
    {
        (this.model, Sources, Device) = (model, sources, device);
        sizes = [.. sources.Select((source, split) => source?.Measure(model, (Split)split))];
        BatchSize = sizes[(int)Split.Training]!.BatchSize ?? options.BatchSize;

        var modes = new TrainingModes(model);
        model.eval();
        try
        {
            Tasks = Trying(Split.Training, batches => batches.Select(batch => TasksOf(batch, options.Metrics)).First());

            // A fault of the held-out data would otherwise show only after an epoch, or after the last.
            unlabelled = Array.ConvertAll(Enum.GetValues<Split>(), split => Trying(split, batches => Inspect(split, batches)));
        }
        finally
        {
            modes.Restore();
        }
    }

    public IReadOnlyList<DataSource?> Sources { get; }

    public Device Device { get; }

    public int BatchSize { get; }

    public IReadOnlyList<OwnTask> Tasks { get; }

    /// <summary>Whether all tasks are heads on the same rows, whose gradients can be compared at the representation.</summary>
    public bool SharesRows { get; private set; }

    /// <summary>Whether the trunk is of TorchSharp's linear layers and functions of single elements.</summary>
    public bool HasDenseTrunk { get; private set; }

    public bool CanCopyBatches { get; private set; }

    public int Count(Split split) => sizes[(int)split]?.Rows ?? 0;

    /// <summary>The tasks that have no label in a split. A split that is absent has none.</summary>
    public IReadOnlyList<string> Unlabelled(Split split) => unlabelled[(int)split];

    /// <summary>Whether the model or the data draws random numbers in training. It may change the model's buffers.</summary>
    public bool DrawsRandomNumbers() => TorchProcess.Draws(() =>
    {
        model.train();
        _ = Read(Split.Training).Select(Predict).Any();
        model.eval();
        _ = Read(Split.Validation).Select(Predict).Any();
        _ = Read(Split.Test).Select(Predict).Any();
    });

    private static Prediction[] Predict(BoundBatch batch)
    {
        // The engine's own pass says best what is wrong with a model.
        batch.Verify();
        _ = ModelGraph.Evaluate(batch);
        return Predictions.Of(batch);
    }

    private static void RequireKnown(IReadOnlyList<TaskMetric> own, OwnTask[] tasks)
    {
        string[] heads = [.. tasks.Where(task => !task.IsObjective).Select(task => task.Name)];
        if (own.FirstOrDefault(metric => !heads.Contains(metric.Task)) is { } stray)
        {
            throw new InputException(
                $"The metric '{stray.Name}' is for '{stray.Task}', which is no head's task. " +
                $"Those are: {string.Join(", ", heads.DefaultIfEmpty("none"))}.");
        }

        IEnumerable<string> names = tasks.Select(task => $"task '{task.Name}'")
            .Concat(tasks.SelectMany(task => task.Info.Metrics, (task, metric) => $"metric '{metric.Name}' of '{task.Name}'"));
        if (names.CountBy(name => name).FirstOrDefault(same => same.Value > 1).Key is { } twice)
        {
            throw new InputException($"There is more than one {twice}. Results are listed by name, so give each its own.");
        }
    }

    private IEnumerable<BoundBatch> Read(Split split) =>
        Sources[(int)split]?.Read(model, Pass.Over(split, BatchSize)).Select(read => read.Batch.On(Device)) ?? [];

    private OwnTask[] TasksOf(BoundBatch batch, IReadOnlyList<TaskMetric> own)
    {
        Prediction[] samples = Predict(batch);
        CanCopyBatches = batch.MapTensors is not null;
        SharesRows = batch.TrunkRuns.Length == 1 && samples.All(sample => sample.Target is not null);
        HasDenseTrunk = !batch.RunsUserCode
            && Layers.Of(batch.TrunkModule!).All(layer => layer is TorchSharp.Modules.Linear || Layers.IsElementwise(layer));

        // Beside heads an objective is a means to their end. A model that has learned nothing often meets it best.
        bool hasHeads = samples.Any(sample => sample.Target is not null);
        OwnTask[] tasks = Array.ConvertAll(samples, sample =>
        {
            TaskMetric[] added = [.. own.Where(metric => metric.Task == sample.Name)];
            List<Func<ITaskMeter>> meters = hasHeads && sample.Target is null ? [] : [LossMetrics.For(sample)];
            if (added.Length > 0)
            {
                meters.Add(() => new OwnMetrics(added));
            }

            return new OwnTask(sample.Name, sample.Head, IsObjective: sample.Target is null, meters);
        });
        RequireKnown(own, tasks);
        return tasks;
    }

    private T Trying<T>(Split split, Func<IEnumerable<BoundBatch>, T> look)
    {
        try
        {
            return look(Read(split));
        }
        catch (ExternalException error)
        {
            // Torch's own call stack follows the first line.
            string cause = error.Message.Split('\n')[0];
            throw new InputException($"{model.GetType().Name} cannot run on the {DataSource.NameOf(split)} data: {cause}", error);
        }
    }

    private string[] Inspect(Split split, IEnumerable<BoundBatch> batches) =>
        Sources[(int)split] is { } source
            ? SplitChecks.Unlabelled(split, batches, Tasks, Predict, readsAll: source.HasNonFiniteInput(model))
            : [];
}
