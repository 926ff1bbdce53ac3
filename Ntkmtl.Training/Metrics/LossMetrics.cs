using Ntkmtl.Differentiation;
using Ntkmtl.Losses;
using static TorchSharp.torch;

namespace Ntkmtl.Training.Metrics;

/// <summary>Measures one task of a user's model over the batches of a split.</summary>
internal interface ITaskMeter : IDisposable
{
    IReadOnlyList<Metric> Metrics { get; }

    void Add(Prediction prediction);

    double[] Values();
}

/// <summary>The metrics that follow from a task's loss.</summary>
internal static class LossMetrics
{
    /// <summary>An output of [rows, channels, height, width] is a picture.</summary>
    private const int PictureDimensions = 4;

    /// <summary>A way to start measuring the task, chosen by one of its predictions.</summary>
    public static Func<ITaskMeter> For(Prediction sample)
    {
        if (sample.Target is not { Options: { HasLossMethod: false, Loss: var loss } })
        {
            return () => new MeanLoss();
        }

        long[] shape = Arrange(sample).Output.shape;
        bool isPicture = shape.Length >= PictureDimensions;
        return loss switch
        {
            TaskLoss.MeanSquaredError => Meter([RootMeanSquaredError.Metric], () => new RootMeanSquaredError()),
            TaskLoss.Cosine => Meter([MeanAngle.Metric], () => new MeanAngle()),
            _ when HasClasses(loss) && isPicture =>
                Meter(SegmentationMetrics.Metrics, () => new SegmentationMetrics((int)shape[1])),
            _ when HasClasses(loss) => Meter([Accuracy.Metric], () => new Accuracy()),
            _ when IsBinary(loss) && (isPicture || loss == TaskLoss.BinaryDice) => Meter([F1Score.Metric], () => new F1Score()),
            _ when IsBinary(loss) => Meter([Auroc.Metric], () => new Auroc()),
            _ => Meter([MeanAbsoluteError.Metric], () => new MeanAbsoluteError()),
        };
    }

    public static bool IsBinary(TaskLoss loss) =>
        loss is TaskLoss.BinaryCrossEntropy or TaskLoss.BinaryFocal or TaskLoss.BinaryDice;

    /// <summary>
    /// A built-in loss's tensors as an accumulator takes them: classes on dimension 1, and -1 or NaN for no label.
    /// </summary>
    public static (Tensor Output, Tensor Labels) Arrange(Prediction prediction)
    {
        HeadTarget target = prediction.Target!;
        LabelLayout layout = LabelLayout.Of(target, prediction.Output!.shape);
        var (output, given) = layout.Arrange(prediction.Output.to(ScalarType.Float64), target.Labels);
        Tensor labels = MissingLabels.AsFloats(given, output, target.Options.IgnoreLabel);
        if (IsBinary(target.Options.Loss))
        {
            labels = labels.round().nan_to_num(-1);
        }
        else if (HasClasses(target.Options.Loss))
        {
            labels = layout.HasClassAxis ? labels.argmax(1).masked_fill(labels.isnan().any(1), -1) : labels.nan_to_num(-1);
        }

        return (output.contiguous(), labels.contiguous());
    }

    private static bool HasClasses(TaskLoss loss) => loss is TaskLoss.CrossEntropy or TaskLoss.Focal or TaskLoss.Dice;

    private static Func<ITaskMeter> Meter(IReadOnlyList<Metric> metrics, Func<IMetricAccumulator> start) =>
        () => new BuiltIn(metrics, start());

    private sealed class BuiltIn(IReadOnlyList<Metric> metrics, IMetricAccumulator accumulator) : ITaskMeter
    {
        public IReadOnlyList<Metric> Metrics => metrics;

        public void Add(Prediction prediction)
        {
            var (output, labels) = Arrange(prediction);
            accumulator.Add(output, labels);
        }

        public double[] Values() => accumulator.Values();

        public void Dispose()
        {
        }
    }

    private sealed class MeanLoss : ITaskMeter
    {
        private double sum, labels;

        public IReadOnlyList<Metric> Metrics { get; } = [new("loss", HigherIsBetter: false) { IsUnbounded = true }];

        public void Add(Prediction prediction) =>
            (sum, labels) = (sum + (prediction.Loss * prediction.Labels), labels + prediction.Labels);

        public double[] Values() => [sum / labels];

        public void Dispose()
        {
        }
    }
}
