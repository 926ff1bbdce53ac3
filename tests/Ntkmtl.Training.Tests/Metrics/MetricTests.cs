using Ntkmtl.Training.Metrics;
using static TorchSharp.torch;

namespace Ntkmtl.Training.Tests.Metrics;

public sealed class MetricTests
{
    private const float Missing = float.NaN;

    [Fact]
    public void Mean_absolute_error_is_in_the_targets_unit() =>
        Assert.Equal([15], Measure(new MeanAbsoluteError(unit: 10), [1, 5, 3], [2, Missing, 1], 1));

    [Fact]
    public void Accuracy_skips_missing_labels() =>
        Assert.Equal([0.5], Measure(new Accuracy(), [1, 0, 0, 1, 0, 1], [0, 0, Missing], 2));

    [Fact]
    public void Auroc_counts_ties_as_half_and_needs_both_classes()
    {
        // Of the six pairs, 4 beats 1 and 2, 2 beats 1 and ties with 2, and 0 beats neither.
        Assert.Equal([3.5 / 6], Measure(new Auroc(), [4, 2, 0, 1, 2, 9], [1, 1, 1, 0, 0, Missing], 1));
        Assert.Equal([double.NaN], Measure(new Auroc(), [1, 2], [1, 1], 1));
    }

    [Fact]
    public void Segmentation_averages_over_the_classes_that_occur()
    {
        // Truth 0 0 1 1 and one ignored pixel, against 0 1 1 1: the two IoUs are 1/2 and 2/3, and class 2 does not occur.
        double[] values = Measure(new SegmentationMetrics(3), [1, 0, 0, 0, 1, 0, 0, 1, 0, 0, 1, 0, 0, 0, 1], [0, 0, 1, 1, -1], 3);

        Assert.Equal(100 * 7 / 12.0, values[0], 1e-12);
        Assert.Equal(75, values[1]);
    }

    [Fact]
    public void Depth_skips_pixels_without_a_true_depth() =>
        Assert.Equal([1.5, 0.5], Measure(new DepthMetrics(), [3, 2, 7, 7], [2, 4, 0, Missing], 1));

    [Fact]
    public void Normals_give_angles_whatever_their_length()
    {
        float[] degrees = [10, 20, 25, 165, 90, 90];
        float[] output =
            [.. degrees.SelectMany(angle => new[] { 3 * float.CosPi(angle / 180), 3 * float.SinPi(angle / 180), 0 })];

        double[] values = Measure(new NormalMetrics(), output, [2, 0, 0, 1, 0, 0, 1, 0, 0, 1, 0, 0, 0, 0, 0, Missing, 0, 0], 3);

        Assert.All(new[] { 55, 22.5, 25, 50, 75 }.Zip(values), pair => Assert.Equal(pair.First, pair.Second, 0.00051));
    }

    /// <summary>Feeds one row at a time, so that results must not depend on the batches.</summary>
    private static double[] Measure(IMetricAccumulator accumulator, float[] outputs, float[] targets, int columns)
    {
        using var scope = NewDisposeScope();
        Tensor output = tensor(outputs).view(-1, columns), target = tensor(targets).view(output.size(0), -1).squeeze(1);
        foreach (var (one, its) in output.split(1).Zip(target.split(1)))
        {
            accumulator.Add(one, its);
        }

        return accumulator.Values();
    }
}
