using System.Text.Json.Serialization;
using static TorchSharp.torch;

namespace Ntkmtl.Training.Metrics;

/// <summary>An error of 0 or more, or a score where higher is better, from 0 to 1 or in percent.</summary>
internal sealed record Metric(string Name, bool HigherIsBetter)
{
    /// <summary>Whether it may be any number instead, as a user's own loss or metric may.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsUnbounded { get; init; }
}

internal sealed record TaskInfo(string Name, IReadOnlyList<Metric> Metrics);

/// <summary>Measures one task over the batches of a split. It keeps no tensors.</summary>
internal interface IMetricAccumulator
{
    /// <summary>Takes a head's output and the target that its loss gets, with NaN or class -1 for a missing label.</summary>
    void Add(Tensor output, Tensor target);

    /// <summary>The task's metrics, with NaN for one that the labels leave undefined.</summary>
    double[] Values();
}

internal static class TensorValues
{
    /// <summary>All elements, in row-major order.</summary>
    public static double[] Doubles(this Tensor tensor) =>
        tensor.detach().to(ScalarType.Float64).cpu().contiguous().data<double>().ToArray();
}
