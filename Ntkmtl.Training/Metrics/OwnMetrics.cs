using Ntkmtl.Differentiation;
using static TorchSharp.torch;

namespace Ntkmtl.Training.Metrics;

/// <summary>A user's metrics of one task. They see a whole split, since few metrics are a mean over batches.</summary>
internal sealed class OwnMetrics(IReadOnlyList<TaskMetric> own) : ITaskMeter
{
    private readonly List<Tensor> outputs = [], targets = [];

    public IReadOnlyList<Metric> Metrics { get; } =
        [.. own.Select(metric => new Metric(metric.Name, metric.HigherIsBetter) { IsUnbounded = true })];

    public void Add(Prediction prediction)
    {
        Keep(outputs, prediction.Output!);
        Keep(targets, prediction.Target!.Labels);
    }

    public double[] Values()
    {
        using var scope = NewDisposeScope();

        // Each gets tensors of its own, which it may change.
        return [.. own.Select(metric => outputs.Count == 0 ? double.NaN : metric.Measure(cat(outputs), cat(targets)))];
    }

    public void Dispose()
    {
        outputs.ForEach(tensor => tensor.Dispose());
        targets.ForEach(tensor => tensor.Dispose());
    }

    private void Keep(List<Tensor> kept, Tensor batch)
    {
        if (kept is [var first, ..] && !first.shape.Skip(1).SequenceEqual(batch.shape.Skip(1)))
        {
            throw new InputException(
                $"The metric '{own[0].Name}' of task '{own[0].Task}' gets all rows at once, but batches of the shapes " +
                $"{Shapes.Text(first.shape)} and {Shapes.Text(batch.shape)} cannot be joined. Pad the held-out batches alike.");
        }

        kept.Add(batch.to(CPU, copy: true).DetachFromDisposeScope());
    }
}
