using Ntkmtl.Training.Comparing;
using Ntkmtl.Training.Metrics;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Tabular;

/// <summary>Measures more of a target than its main metric, and the same for a model that always gives the same answer.</summary>
internal static class TargetMeasure
{
    /// <summary>On a skewed target, the median's absolute error is far below the mean's, though it knows no more.</summary>
    public const string MaeOfMedian = "mae_of_median";

    /// <summary>Whether a result is within a hundredth of the best constant answer's, or worse.</summary>
    public static bool IsNoBetterThanConstant(TaskResult result)
    {
        var (metric, value) = result.Metrics.FirstOrDefault();
        return metric switch
        {
            "mae" => value >= 0.99 * Math.Min(result.ConstantOf(metric), result.ConstantOf(MaeOfMedian)),
            "auroc" or "accuracy" => 1 - value >= 0.99 * (1 - result.ConstantOf(metric)),
            _ => false,
        };
    }

    /// <param name="target">A target that has its <see cref="TargetEncoding.Prior"/>.</param>
    public static IFurtherAccumulator For(TargetEncoding target) =>
        target.Kind == TargetKind.Regression ? new OfNumbers(target) : new OfLabels(target);

    private sealed class OfNumbers(TargetEncoding target) : IFurtherAccumulator
    {
        private readonly double constant = (target.Prior![0] - target.Scaling.Mean) / target.Scaling.Deviation;
        private readonly double median = (target.Prior[^1] - target.Scaling.Mean) / target.Scaling.Deviation;
        private double count, mean, spread, squares, constantErrors, constantSquares, medianErrors;

        public void Add(Tensor output, Tensor labels)
        {
            foreach (var (answer, truth) in output.Doubles().Zip(labels.Doubles()).Where(pair => !double.IsNaN(pair.Second)))
            {
                double gap = truth - mean;
                mean += gap / ++count;
                spread += gap * (truth - mean);
                squares += (answer - truth) * (answer - truth);
                constantErrors += Math.Abs(constant - truth);
                medianErrors += Math.Abs(median - truth);
                constantSquares += (constant - truth) * (constant - truth);
            }
        }

        public FurtherMetrics Further()
        {
            double unit = target.Scaling.Deviation;
            Dictionary<string, double> OfSquares(double sum) =>
                new() { ["rmse"] = unit * Math.Sqrt(sum / count), ["r2"] = spread > 0 ? 1 - (sum / spread) : double.NaN };

            KeyValuePair<string, double> error = new(MeanAbsoluteError.Metric.Name, unit * constantErrors / count);
            KeyValuePair<string, double> ofMedian = new(MaeOfMedian, unit * medianErrors / count);
            return new FurtherMetrics(
                OfSquares(squares), new Dictionary<string, double>([error, .. OfSquares(constantSquares), ofMedian]));
        }
    }

    private sealed class OfLabels(TargetEncoding target) : IFurtherAccumulator
    {
        // A class that training never saw would otherwise make the mean infinite.
        private static readonly double LargestLoss = -Math.Log(1e-15);

        private readonly int commonest = target.Prior!.Index().MaxBy(share => share.Item).Index;
        private readonly HashSet<int> seen = [];
        private double count, right, losses, constantRight, constantLosses;

        public void Add(Tensor output, Tensor labels)
        {
            using var scope = NewDisposeScope();
            int classes = target.Labels.Count;
            Tensor logits = target.Logits(output);
            double[] logShares = logits.to(ScalarType.Float64).log_softmax(1).Doubles(), answers = logits.argmax(1).Doubles();
            foreach (var (row, label) in labels.Doubles().Index().Where(each => each.Item >= 0))
            {
                int truth = (int)label;
                bool isKnown = truth < classes;
                count++;
                seen.Add(truth);
                right += answers[row] == truth ? 1 : 0;
                constantRight += commonest == truth ? 1 : 0;
                losses += isKnown ? Math.Min(-logShares[(row * classes) + truth], LargestLoss) : LargestLoss;
                constantLosses += isKnown ? Math.Min(-Math.Log(target.Prior![truth]), LargestLoss) : LargestLoss;
            }
        }

        public FurtherMetrics Further()
        {
            Dictionary<string, double> Of(double hits, double sum) =>
                new() { [Accuracy.Metric.Name] = hits / count, ["log_loss"] = sum / count };

            Dictionary<string, double> others = Of(right, losses), constant = Of(constantRight, constantLosses);
            if (target.Kind == TargetKind.Binary)
            {
                KeyValuePair<string, double> chance = new(Auroc.Metric.Name, seen.Count > 1 ? 0.5 : double.NaN);
                return new FurtherMetrics(others, constant.Prepend(chance).ToDictionary());
            }

            others.Remove(Accuracy.Metric.Name);
            return new FurtherMetrics(others, constant);
        }
    }
}
