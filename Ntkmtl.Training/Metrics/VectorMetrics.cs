using TorchSharp;
using static TorchSharp.torch;

namespace Ntkmtl.Training.Metrics;

internal sealed class RootMeanSquaredError : IMetricAccumulator
{
    private double sum;
    private long count;

    public static Metric Metric { get; } = new("rmse", HigherIsBetter: false);

    public void Add(Tensor output, Tensor target)
    {
        Tensor errors = (output - target).masked_select(target.isnan().logical_not());
        sum += errors.square().sum(ScalarType.Float64).ToDouble();
        count += errors.numel();
    }

    public double[] Values() => [Math.Sqrt(sum / count)];
}

/// <summary>The mean angle in degrees between vectors along dimension 1.</summary>
internal sealed class MeanAngle : IMetricAccumulator
{
    private readonly NormalMetrics angles = new();

    public static Metric Metric => NormalMetrics.Metrics[0];

    public void Add(Tensor output, Tensor target) => angles.Add(output, target);

    public double[] Values() => angles.Values()[..1];
}
