using TorchSharp;
using static TorchSharp.torch;

namespace Ntkmtl.Training.Metrics;

/// <summary>
/// Mean intersection over union and pixel accuracy, in percent, of logits [rows, classes, …] against classes [rows, …].
/// A class that is neither present nor predicted is left out of the mean.
/// </summary>
internal sealed class SegmentationMetrics(int classes) : IMetricAccumulator
{
    private readonly double[] right = new double[classes], present = new double[classes], predicted = new double[classes];

    public static IReadOnlyList<Metric> Metrics { get; } =
        [new("miou", HigherIsBetter: true), new("pixel_accuracy", HigherIsBetter: true)];

    public void Add(Tensor output, Tensor target) => AddGuesses(output.max(1).indexes, target);

    /// <summary>Takes classes in place of logits.</summary>
    public void AddGuesses(Tensor guesses, Tensor target)
    {
        Tensor known = target.ge(0).view_as(guesses);
        Tensor pairs =
            (target.view_as(guesses).masked_select(known).to(ScalarType.Int64) * classes) + guesses.masked_select(known);
        foreach (var (pair, pixels) in pairs.bincount(null, classes * classes).Doubles().Index())
        {
            var (truth, guess) = Math.DivRem(pair, classes);
            present[truth] += pixels;
            predicted[guess] += pixels;
            right[truth] += truth == guess ? pixels : 0;
        }
    }

    public double[] Values() =>
    [
        100 * Scores.Mean(right.Select((both, i) => both / (present[i] + predicted[i] - both))),
        100 * right.Sum() / present.Sum(),
    ];
}

/// <summary>The mean absolute error over the pixels that are not NaN, times the unit in which they were measured.</summary>
internal sealed class MapError(double unit) : IMetricAccumulator
{
    private double absolute, squares;
    private long pixels;

    public double RootMeanSquare => unit * Math.Sqrt(squares / pixels);

    public void Add(Tensor output, Tensor target)
    {
        Tensor error = (output.reshape(target.shape) - target).masked_select(target.isnan().logical_not()).to(ScalarType.Float64);
        absolute += error.abs().sum().ToDouble();
        squares += error.square().sum().ToDouble();
        pixels += error.numel();
    }

    public double[] Values() => [unit * absolute / pixels];
}

/// <summary>The absolute and the relative error over the pixels whose true depth is above 0.</summary>
internal sealed class DepthMetrics : IMetricAccumulator
{
    private double absolute, relative;
    private long pixels;

    public static IReadOnlyList<Metric> Metrics { get; } =
        [new("abs_error", HigherIsBetter: false), new("rel_error", HigherIsBetter: false)];

    public void Add(Tensor output, Tensor target)
    {
        Tensor known = target.gt(0), truth = target.masked_select(known).to(ScalarType.Float64);
        Tensor error = (output.reshape(target.shape).masked_select(known) - truth).abs();
        absolute += error.sum().ToDouble();
        relative += (error / truth).sum().ToDouble();
        pixels += truth.numel();
    }

    public double[] Values() => [absolute / pixels, relative / pixels];
}

/// <summary>
/// The angle between normals [rows, 3, …] of any length: its mean and median in degrees, and the percentage of pixels
/// within 11.25°, 22.5° and 30°. A true normal that is NaN or zero is unknown. The median comes from a histogram, so that
/// memory does not grow with the pixels, and is right to 0.0005°.
/// </summary>
internal sealed class NormalMetrics : IMetricAccumulator
{
    private const int BinsPerDegree = 1000;

    private readonly long[] bins = new long[(180 * BinsPerDegree) + 1];
    private double sum;
    private long pixels;

    public static IReadOnlyList<Metric> Metrics { get; } =
    [
        new("mean_angle", HigherIsBetter: false),
        new("median_angle", HigherIsBetter: false),
        new("within_11.25", HigherIsBetter: true),
        new("within_22.5", HigherIsBetter: true),
        new("within_30", HigherIsBetter: true),
    ];

    public void Add(Tensor output, Tensor target)
    {
        Tensor guess = output.to(ScalarType.Float64), truth = target.to(ScalarType.Float64);
        Tensor Dot(Tensor one, Tensor other) => (one * other).sum([1]);
        Tensor squaredLength = Dot(truth, truth);
        Tensor cosine = Dot(guess, truth) / (Dot(guess, guess) * squaredLength).sqrt().clamp_min(1e-300);
        foreach (double angle in cosine.masked_select(squaredLength.gt(0)).clamp(-1, 1).acos().rad2deg().Doubles())
        {
            bins[(int)(angle * BinsPerDegree)]++;
            sum += angle;
            pixels++;
        }
    }

    public double[] Values() =>
        [sum / pixels, (AngleOfRank((pixels - 1) / 2) + AngleOfRank(pixels / 2)) / 2, Within(11.25), Within(22.5), Within(30)];

    private double Within(double degrees) => 100.0 * bins.Take((int)(degrees * BinsPerDegree)).Sum() / pixels;

    private double AngleOfRank(long rank)
    {
        for (int bin = 0; bin < bins.Length; bin++)
        {
            if ((rank -= bins[bin]) < 0)
            {
                return (bin + 0.5) / BinsPerDegree;
            }
        }

        return double.NaN;
    }
}
