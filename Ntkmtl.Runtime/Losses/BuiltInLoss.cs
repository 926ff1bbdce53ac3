using System.Globalization;
using Ntkmtl.CompilerServices;
using static TorchSharp.torch.nn;

namespace Ntkmtl.Losses;

/// <summary>The built-in losses, for many tasks at once: outputs and targets have the shape [rows, tasks, …].</summary>
internal static class BuiltInLoss
{
    private const int ClassDimension = 2;

    /// <summary>The shape that a head's target must be given, after checking that nothing would be broadcast.</summary>
    public static long[] TargetShape(HeadOptions options, string task, long[] output, long[] target)
    {
        bool alongColumns = options.Loss is TaskLoss.CrossEntropy or TaskLoss.Cosine;
        if (alongColumns && options.TaskPerColumn)
        {
            throw new ArgumentException(
                $"Head '{task}': {options.Loss} compares whole rows, so it cannot have a task per column.");
        }

        if (output.Length < (alongColumns ? 2 : 1))
        {
            throw new ArgumentException(
                $"Task '{task}': the output {Shapes.Text(output)} needs {(alongColumns ? "rows and columns" : "rows")} for " +
                $"{options.Loss}.");
        }

        long[] expected = options.Loss == TaskLoss.CrossEntropy ? [output[0], .. output[2..]] : output;
        return Shapes.Match(expected, target) ? expected : throw new ArgumentException(
            $"Task '{task}': the target has shape {Shapes.Text(target)}, but {options.Loss} on the output " +
            $"{Shapes.Text(output)} needs {Shapes.Text(expected)}.");
    }

    public static TaskLosses Evaluate(HeadOptions options, string task, Tensor output, Tensor target)
    {
        output = output.AtLeastFloat32();
        return options.Loss switch
        {
            TaskLoss.MeanSquaredError => Regression(output, target, (x, y) => functional.mse_loss(x, y, Reduction.None)),
            TaskLoss.MeanAbsoluteError => Regression(output, target, (x, y) => functional.l1_loss(x, y, Reduction.None)),
            TaskLoss.Huber => Regression(output, target, (x, y) => functional.huber_loss(x, y, 1, Reduction.None)),
            TaskLoss.CrossEntropy =>
                CrossEntropy(output, target, ClassWeights(options, task, output.size(ClassDimension), output), options),
            TaskLoss.BinaryCrossEntropy => BinaryCrossEntropy(output, target, ClassWeights(options, task, 2, output), options),
            TaskLoss.Cosine => Cosine(output, target.to(output.dtype)),
            _ => throw new ArgumentException($"Task '{task}': {options.Loss} is not a TaskLoss."),
        };
    }

    private static TaskLosses Regression(Tensor output, Tensor target, Func<Tensor, Tensor, Tensor> loss)
    {
        target = target.to(output.dtype);
        if (target.device_type == DeviceType.CPU && !double.IsNaN(target.sum().ToDouble()))
        {
            // On the CPU it is cheaper to look for missing labels than to mask them.
            return TaskLosses.Mean(loss(output, target), weights: null);
        }

        Tensor weights = Known(target);
        return TaskLosses.Mean(loss(output, ZeroForNaN(target)) * weights, weights);
    }

    private static TaskLosses Cosine(Tensor output, Tensor target)
    {
        Tensor weights = Known(target).amin([ClassDimension]);
        return TaskLosses.Mean((1 - functional.cosine_similarity(output, ZeroForNaN(target), ClassDimension)) * weights, weights);
    }

    private static TaskLosses BinaryCrossEntropy(Tensor output, Tensor target, Tensor? classWeights, HeadOptions options)
    {
        // Among floats -1 is more likely the negative class of ±1 labels, so it is refused instead of dropped.
        Tensor values = target.to(output.dtype);
        Tensor labels = ZeroForNaN(values).clamp(0, 1);
        Tensor weights = target.is_floating_point() ? Known(values) : values.ne(-1).to(output.dtype);
        Tensor invalid = labels.ne(values) * weights;
        if (classWeights is not null)
        {
            weights *= (labels * classWeights[1]) + ((1 - labels) * classWeights[0]);
        }

        if (options.LabelSmoothing > 0)
        {
            labels = (labels * (1 - options.LabelSmoothing)) + (options.LabelSmoothing / 2);
        }

        return WithLabelCheck(
            TaskLosses.Mean(
                functional.binary_cross_entropy_with_logits(output, labels, reduction: Reduction.None) * weights, weights),
            values, invalid, "BinaryCrossEntropy takes 0 to 1, and a missing label is NaN, or -1 among integers");
    }

    private static TaskLosses CrossEntropy(Tensor output, Tensor target, Tensor? classWeights, HeadOptions options)
    {
        long classes = output.size(ClassDimension);
        Tensor values = target.is_floating_point() ? target.nan_to_num(-1) : target.to(ScalarType.Int64);
        Tensor labels = values.clamp(0, classes - 1).to(ScalarType.Int64);
        Tensor known = values.ne(-1).to(output.dtype);
        Tensor elements = functional.cross_entropy(
            output.transpose(1, ClassDimension), labels, classWeights, reduction: Reduction.None,
            label_smoothing: options.LabelSmoothing);
        return WithLabelCheck(
            TaskLosses.Mean(elements * known, classWeights is null ? known : known * classWeights.take(labels)),
            values, labels.ne(values) * known, $"the head has classes 0 to {classes - 1}, and -1 is a missing label");
    }

    private static TaskLosses WithLabelCheck(TaskLosses losses, Tensor labels, Tensor invalid, string rule) => losses with
    {
        Invalid = TaskLosses.SumPerTask(invalid),
        DescribeInvalid = task => string.Create(
            CultureInfo.InvariantCulture,
            $"the label {labels.select(1, task).masked_select(invalid.select(1, task).ne(0)).ToDoubles()[0]:G7} is out of " +
            $"range: {rule}"),
    };

    private static Tensor? ClassWeights(HeadOptions options, string task, long classes, Tensor output)
    {
        if (options.ClassWeights is not { } weights)
        {
            return null;
        }

        return weights.Count == classes && weights.All(weight => double.IsFinite(weight) && weight >= 0)
            ? weights.ToArray().Like(output)
            : throw new ArgumentException(
                $"Task '{task}' needs {classes} class weights, finite and not negative, but has [{string.Join(", ", weights)}].");
    }

    /// <summary>1 where there is a label and 0 at NaN, in arithmetic because comparisons are not vectorised.</summary>
    private static Tensor Known(Tensor target) => target.clamp(1, 1).nan_to_num(0);

    private static Tensor ZeroForNaN(Tensor target) => target.nan_to_num(0, double.PositiveInfinity, double.NegativeInfinity);
}
