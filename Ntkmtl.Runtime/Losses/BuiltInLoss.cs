using static TorchSharp.torch.nn;

namespace Ntkmtl.Losses;

/// <summary>The built-in losses, for many tasks at once: outputs and labels have the shape [rows, tasks, …].</summary>
internal static class BuiltInLoss
{
    /// <summary>Where classes and vectors lie in that shape.</summary>
    public const int ClassDimension = 2;

    /// <param name="target">The options and row weights, which all the tasks share.</param>
    /// <param name="output">The outputs.</param>
    /// <param name="labels">The labels of all the tasks.</param>
    public static TaskLosses Evaluate(HeadTarget target, Tensor output, Tensor labels) =>
        Elements(target, output.AtLeastFloat32(), labels).Mean(target.RowWeights) with
        {
            IsAbsoluteError = target.Options.Loss == TaskLoss.MeanAbsoluteError,
        };

    /// <summary>Checks weights that an option gives, and makes a vector of them.</summary>
    public static Tensor? Weights(HeadTarget target, IReadOnlyList<double>? weights, string what, long count, Tensor output)
    {
        if (weights is not null && (weights.Count != count || !weights.All(weight => double.IsFinite(weight) && weight >= 0)))
        {
            throw new ArgumentException(
                $"Task '{target.Name}' needs {count} {what} weights, finite and not negative, but has " +
                $"[{string.Join(", ", weights)}].");
        }

        return weights?.ToArray().Like(output);
    }

    /// <summary>Shapes a vector so that it meets one dimension of the output.</summary>
    public static Tensor Along(Tensor vector, int dimension, Tensor output) =>
        vector.reshape([-1, .. Enumerable.Repeat(1L, Math.Max(0, (int)output.ndim - dimension - 1))]);

    private static ElementLosses Elements(HeadTarget target, Tensor output, Tensor labels)
    {
        Tensor Floats() => MissingLabels.AsFloats(labels, output, target.Options.IgnoreLabel);
        return target.Options.Loss switch
        {
            TaskLoss.MeanSquaredError or TaskLoss.MeanAbsoluteError or TaskLoss.Huber =>
                RegressionLoss.Elements(target.Options.Loss, output, Floats()),
            TaskLoss.Cosine => Cosine(output, Floats()),
            TaskLoss.CrossEntropy or TaskLoss.Focal or TaskLoss.Dice => ClassLoss.Elements(target, output, labels),
            TaskLoss.BinaryCrossEntropy or TaskLoss.BinaryFocal or TaskLoss.BinaryDice =>
                BinaryLoss.Elements(target, output, labels),
            _ => throw new ArgumentException($"Task '{target.Name}': {target.Options.Loss} is not a TaskLoss."),
        };
    }

    private static ElementLosses Cosine(Tensor output, Tensor labels)
    {
        Tensor known = MissingLabels.Known(labels).amin([ClassDimension]);
        Tensor cosines = functional.cosine_similarity(output, MissingLabels.ZeroForNaN(labels), ClassDimension);
        return new ElementLosses((1 - cosines) * known, known);
    }
}
