using MathNet.Numerics.Statistics;
using static TorchSharp.torch;

namespace Ntkmtl.Training.Metrics;

/// <summary>The mean absolute error, times the unit in which the target was measured.</summary>
internal sealed class MeanAbsoluteError(double unit = 1) : IMetricAccumulator
{
    private double sum;
    private long count;

    public static Metric Metric { get; } = new("mae", HigherIsBetter: false);

    public void Add(Tensor output, Tensor target)
    {
        foreach (var (predicted, truth) in output.Doubles().Zip(target.Doubles()).Where(pair => !double.IsNaN(pair.Second)))
        {
            sum += Math.Abs(predicted - truth);
            count++;
        }
    }

    public double[] Values() => [unit * sum / count];
}

/// <summary>The share of rows whose largest logit is their class.</summary>
internal sealed class Accuracy : IMetricAccumulator
{
    private long right, count;

    public static Metric Metric { get; } = new("accuracy", HigherIsBetter: true);

    public void Add(Tensor output, Tensor target)
    {
        foreach (var (predicted, truth) in output.argmax(1).Doubles().Zip(target.Doubles()).Where(pair => pair.Second >= 0))
        {
            right += predicted == truth ? 1 : 0;
            count++;
        }
    }

    public double[] Values() => [(double)right / count];
}

/// <summary>The chance that a positive row has a higher logit than a negative one, with ties counting half.</summary>
internal sealed class Auroc : IMetricAccumulator
{
    private readonly List<(double Logit, double Label)> rows = [];

    public static Metric Metric { get; } = new("auroc", HigherIsBetter: true);

    public void Add(Tensor output, Tensor target) =>
        rows.AddRange(output.Doubles().Zip(target.Doubles()).Where(pair => pair.Second >= 0));

    public double[] Values()
    {
        double positives = rows.Count(row => row.Label == 1), negatives = rows.Count - positives;
        if (positives == 0 || negatives == 0)
        {
            return [double.NaN];
        }

        double rankSum =
            rows.Select(row => row.Logit).Ranks(RankDefinition.Average).Where((_, row) => rows[row].Label == 1).Sum();
        return [(rankSum - (positives * (positives + 1) / 2)) / (positives * negatives)];
    }
}
