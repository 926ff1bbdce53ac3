using Ntkmtl.Problems.Tabular;
using Ntkmtl.Training.Metrics;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Pictures.Labels;

/// <summary>Measures what always answering the training rows' commonest class, or their mean, would give.</summary>
internal static class PixelMeasure
{
    public static IFurtherAccumulator For(TargetEncoding target) =>
        target.Kind == TargetKind.Mask ? new OfMask(target) : new OfMap(target);

    private sealed class OfMask(TargetEncoding target) : IFurtherAccumulator
    {
        private readonly int commonest = target.Prior!.Index().MaxBy(share => share.Item).Index;
        private readonly SegmentationMetrics constant = new(target.Labels.Count + 1);

        public void Add(Tensor output, Tensor labels) => constant.AddGuesses(full_like(labels, commonest), labels);

        public FurtherMetrics Further() => new(
            new Dictionary<string, double>(),
            SegmentationMetrics.Metrics.Select(metric => metric.Name).Zip(constant.Values()).ToDictionary());
    }

    private sealed class OfMap(TargetEncoding target) : IFurtherAccumulator
    {
        private readonly double mean = (target.Prior![0] - target.Scaling.Mean) / target.Scaling.Deviation;
        private readonly MapError model = new(target.Scaling.Deviation), constant = new(target.Scaling.Deviation);

        public void Add(Tensor output, Tensor labels)
        {
            model.Add(output, labels);
            constant.Add(full_like(output, mean), labels);
        }

        public FurtherMetrics Further() => new(
            new Dictionary<string, double> { ["rmse"] = model.RootMeanSquare },
            new Dictionary<string, double>
            {
                [MeanAbsoluteError.Metric.Name] = constant.Values()[0],
                ["rmse"] = constant.RootMeanSquare,
            });
    }
}
