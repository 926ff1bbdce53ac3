using Ntkmtl.Binding;
using Ntkmtl.Differentiation;
using Ntkmtl.Sharing;
using Ntkmtl.Training.Data;
using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Runs;
using static TorchSharp.torch;

namespace Ntkmtl.Training.OwnModels;

/// <summary>A user's model with their data. For a single-task baseline, only that task's head runs.</summary>
internal sealed class ModelOnSources : ModelOnData
{
    private readonly Survey survey;
    private readonly OwnTask[] tasks;
    private readonly RunContext context;
    private readonly int? onlyHead;
    private readonly List<Tensor> kept = [];
    private BoundBatch? probe;

    public ModelOnSources(nn.Module module, Survey survey, IReadOnlyList<int> tasks, RunContext context)
    {
        (Module, this.survey, this.context) = (module, survey, context);
        this.tasks = [.. tasks.Select(task => survey.Tasks[task])];
        onlyHead = tasks.Count < survey.Tasks.Count ? this.tasks[0].Head : null;
        IEnumerable<OwnTask> running = survey.Tasks.Where(task => onlyHead is null || task.Head == onlyHead);
        DeclarationOrder = [.. running.Select(task => Array.FindIndex(this.tasks, own => ReferenceEquals(own, task)))];
        Devices.Place(module, context.Device);
        if (onlyHead is not null)
        {
            Array.ForEach([.. module.modules().OfType<ParentGate>()], gate => gate.KeepToOwnColumn());
        }
    }

    public override nn.Module Module { get; }

    public override IReadOnlyList<int> DeclarationOrder { get; }

    public override int? ProbeRows => Math.Min(survey.BatchSize, survey.Count(Split.Training));

    public override IEnumerable<ReadyBatch> Batches(TrainingSettings settings, int epoch, int taken)
    {
        if (settings.WatchEvery != 0 && onlyHead is null)
        {
            // Taken now, because a source may not bear a second reader in the middle of an epoch.
            Probe(settings.BatchSize, settings.Seed);
        }

        var share = context.Job.RankCount > 1 ? new RankShare(Module, context.Job.Rank, context.Job.RankCount) : null;
        var pass = new Pass(settings.BatchSize, settings.Seed, epoch) { Taken = taken, Share = share };
        return Read(Split.Training, pass).Select(read => new ReadyBatch(read.Count, () => new TaskBatch(read.Batch)));
    }

    public override double[][] Evaluate(Split split, int batchSize)
    {
        ITaskMeter[][] meters = Array.ConvertAll(tasks, task => task.Meters.Select(start => start()).ToArray());
        Pass pass = Pass.Over(split, batchSize);
        pass.SeedTorch(position: 0);
        Module.eval();
        try
        {
            foreach (var (batch, _) in Read(split, pass))
            {
                context.Cancellation.ThrowIfCancellationRequested();
                foreach (var (prediction, ofTask) in Predict(batch).Zip(meters))
                {
                    RequireFinite(prediction);
                    Array.ForEach(ofTask, meter => meter.Add(prediction));
                }
            }

            return Array.ConvertAll(meters, ofTask => ofTask.SelectMany(meter => meter.Values()).ToArray());
        }
        finally
        {
            Array.ForEach(meters, ofTask => Array.ForEach(ofTask, meter => meter.Dispose()));
        }
    }

    public override TaskBatch Probe(int rows, long seed)
    {
        probe ??= Read(Split.Training, new Pass(survey.BatchSize, seed, Epoch: 0))
            .Select(read => read.Batch.Copy(copy => kept.Add(copy.DetachFromDisposeScope()))).First();
        return new TaskBatch(rows < survey.BatchSize ? FirstRows(probe, rows) : probe);
    }

    public override Examples Show(int rows)
    {
        BoundBatch batch = Read(Split.Test, Pass.Over(Split.Test, survey.BatchSize))
            .Select(read => read.Batch.Copy(copy => kept.Add(copy.DetachFromDisposeScope()))).First();
        if (batch.OnlyInput is not { ndim: 4 })
        {
            return new Examples(Input: null, []);
        }

        batch = FirstRows(batch, rows);
        return new Examples(batch.OnlyInput, [.. Predict(batch).Select(Drawn)]);
    }

    /// <summary>The module belongs to whoever made it.</summary>
    public override void Dispose() => kept.ForEach(tensor => tensor.Dispose());

    private static void RequireFinite(Prediction prediction)
    {
        if (!double.IsFinite(prediction.Loss))
        {
            throw new ArithmeticException($"Task '{prediction.Name}': the loss on held-out data is not finite.");
        }
    }

    /// <summary>A graph's tensors, say, have no rows in common, so such a batch stays whole.</summary>
    private static BoundBatch FirstRows(BoundBatch batch, int rows)
    {
        int lengths = BatchRows.Tensors(batch).Where(tensor => tensor.ndim > 0).DistinctBy(tensor => tensor.size(0)).Count();
        return lengths == 1 ? BatchRows.Cut(batch, tensor => tensor.slice(0, 0, rows, 1)) : batch;
    }

    private static (Tensor Output, Tensor Target)? Drawn(Prediction prediction)
    {
        if (prediction.Target is not { Options: { HasLossMethod: false, Loss: var loss } })
        {
            return null;
        }

        var (output, labels) = LossMetrics.Arrange(prediction);
        if (LossMetrics.IsBinary(loss))
        {
            (output, labels) = (output.sigmoid(), labels.masked_fill(labels.lt(0), double.NaN));
        }

        // A map without a dimension for channels would be drawn as classes.
        return output.ndim == 3 && labels.ndim == 3 ? (output.unsqueeze(1), labels.unsqueeze(1)) : (output, labels);
    }

    private IEnumerable<Prediction> Predict(BoundBatch batch) =>
        Predictions.Of(batch).Where((_, entry) => DeclarationOrder[entry] != NoTask);

    private IEnumerable<(BoundBatch Batch, int Count)> Read(Split split, Pass pass)
    {
        foreach (var (batch, count) in survey.Sources[(int)split]?.Read(Module, pass) ?? [])
        {
            BoundBatch placed = batch.On(context.Device);
            yield return (onlyHead is { } head ? placed.OnlyHead(head) : placed, count);
        }
    }
}
