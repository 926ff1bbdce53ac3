namespace Ntkmtl.Training.Metrics;

/// <summary>Single numbers from the metrics of many tasks. In each, lower is better and undefined metrics are left out.</summary>
internal static class Scores
{
    private const double SmallestError = 1e-30;
    private const double SmallestScore = 0.01;

    /// <summary>Beyond the logarithm of any metric that is met in practice.</summary>
    private const double Extreme = 100;

    /// <summary>
    /// What picks the epoch: the mean logarithm of the metrics, negated where higher is better. A gain of 1% counts the same
    /// in every metric whatever its unit, as in Δm%, and no baseline is needed.
    /// </summary>
    public static double Validation(IReadOnlyList<Metric> metrics, IReadOnlyList<double> values) =>
        values.All(double.IsNaN) ? double.NaN : Mean(metrics.Zip(values, Badness));

    /// <summary>
    /// Δm%: the mean relative loss against single-task models, in percent. A baseline of 0 leaves a metric undefined.
    /// </summary>
    public static double DeltaM(IReadOnlyList<Metric> metrics, IReadOnlyList<double> values, IReadOnlyList<double> baseline) =>
        Mean(metrics.Select((metric, i) =>
            (metric.HigherIsBetter ? -100 : 100) * (values[i] - baseline[i]) / Math.Abs(baseline[i])));

    /// <summary>
    /// Each row's rank among the rows, averaged over the metrics. The best is 1, and ties share the mean of their ranks.
    /// </summary>
    public static double[] MeanRanks(IReadOnlyList<Metric> metrics, IReadOnlyList<IReadOnlyList<double>> rows) =>
    [
        .. rows.Select(row => Mean(metrics.Select((metric, i) => double.IsNaN(row[i]) ? double.NaN
            : rows.Count(other => metric.HigherIsBetter ? other[i] > row[i] : other[i] < row[i])
                + ((rows.Count(other => other[i] == row[i]) + 1) / 2.0)))),
    ];

    /// <summary>The mean of the finite values, or NaN when there are none.</summary>
    public static double Mean(IEnumerable<double> values) => values.Where(double.IsFinite).DefaultIfEmpty(double.NaN).Average();

    /// <summary>The standard error of <see cref="Mean"/>, or NaN for fewer than two values.</summary>
    public static double StandardError(IEnumerable<double> values)
    {
        double[] finite = [.. values.Where(double.IsFinite)];
        return MathNet.Numerics.Statistics.Statistics.StandardDeviation(finite) / Math.Sqrt(finite.Length);
    }

    /// <summary>Whether two methods' results on the same seeds differ by Student's paired test, at the 5% level.</summary>
    public static bool TellsApart(IEnumerable<double> bySeed, IEnumerable<double> otherBySeed)
    {
        double[] leads = [.. bySeed.Zip(otherBySeed, (one, other) => one - other).Where(double.IsFinite)];
        if (leads.Length < 2)
        {
            return false;
        }

        double critical = MathNet.Numerics.Distributions.StudentT.InvCDF(0, 1, leads.Length - 1, 0.975);
        return Math.Abs(Mean(leads)) > critical * StandardError(leads);
    }

    private static double Badness(Metric metric, double value)
    {
        double badness = (metric.HigherIsBetter ? -1 : 1) * Logarithm(metric, value);
        if (double.IsFinite(badness) || !metric.IsUnbounded)
        {
            return badness;
        }

        // A user's metric, such as a precision, may be undefined in one epoch only. Left out, it could make that epoch win.
        return double.IsNegativeInfinity(badness) ? -Extreme : Extreme;
    }

    private static double Logarithm(Metric metric, double value)
    {
        double floor = metric.HigherIsBetter ? SmallestScore : SmallestError;

        // Below the floor, a metric without bounds must still tell better from worse.
        double beyond = metric.IsUnbounded ? Math.Log(1 + Math.Max(floor - value, 0)) : 0;
        return Math.Log(Math.Max(value, floor)) - beyond;
    }
}
