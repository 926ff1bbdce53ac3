using Ntkmtl.CompilerServices;
using static TorchSharp.torch.nn;

namespace Ntkmtl.Losses;

/// <summary>The losses of one logit against a label from 0 to 1.</summary>
internal static class BinaryLoss
{
    public static ElementLosses Elements(HeadTarget target, Tensor output, Tensor given)
    {
        HeadOptions options = target.Options;
        Tensor values = MissingLabels.AsFloats(given, output, options.IgnoreLabel);
        Tensor labels = MissingLabels.ZeroForNaN(values).clamp(0, 1);

        // Among floats -1 is more likely the negative class of ±1 labels, so it is refused instead of dropped.
        bool minusOneIsMissing = !given.is_floating_point() && options.IgnoreLabel is null;
        Tensor known = minusOneIsMissing ? values.ne(-1).to(output.dtype) : MissingLabels.Known(values);
        string missing = options.IgnoreLabel is { } ignored ? $"{ignored}" : "-1 among integers";
        var check = new LabelCheck(
            values, labels.ne(values) * known, $"{options.Loss} takes 0 to 1, and a missing label is NaN, or {missing}");

        ElementLosses elements = options.Loss == TaskLoss.BinaryDice
            ? Overlap.Dice(output.sigmoid() * known, labels * known, known, keptDimensions: 2)
            : OfEachLogit(target, output, labels, known);
        return elements with { Check = check };
    }

    private static ElementLosses OfEachLogit(HeadTarget target, Tensor output, Tensor labels, Tensor weights)
    {
        HeadOptions options = target.Options;
        if (BuiltInLoss.Weights(target, options.ClassWeights, "class", 2, output) is { } classWeights)
        {
            weights *= (labels * classWeights[1]) + ((1 - labels) * classWeights[0]);
        }

        if (options.LabelSmoothing > 0)
        {
            labels = (labels * (1 - options.LabelSmoothing)) + (options.LabelSmoothing / 2);
        }

        Tensor? positive = PositiveWeights(target, output);
        Tensor losses = options.Loss == TaskLoss.BinaryFocal
            ? Focal(output, labels, positive, options.Gamma)
            : functional.binary_cross_entropy_with_logits(output, labels, reduction: Reduction.None, pos_weights: positive);
        return new ElementLosses(losses * weights, weights);
    }

    private static Tensor? PositiveWeights(HeadTarget target, Tensor output)
    {
        if (target.Options.PositiveWeights is not { } given)
        {
            return null;
        }

        int dimension = target.Options.TaskPerColumn ? 1 : BuiltInLoss.ClassDimension;
        long columns = dimension < output.ndim ? output.size(dimension) : 1;
        return BuiltInLoss.Along(BuiltInLoss.Weights(target, given, "positive", columns, output)!, dimension, output);
    }

    /// <summary>Powers of probabilities are taken through their logarithms, so the gradient stays finite at 0.</summary>
    private static Tensor Focal(Tensor output, Tensor labels, Tensor? positiveWeights, double gamma)
    {
        Tensor logYes = functional.logsigmoid(output), logNo = functional.logsigmoid(-output);
        Tensor ofPositives = labels * (logNo * gamma).exp() * logYes;
        Tensor ofNegatives = (1 - labels) * (logYes * gamma).exp() * logNo;
        return -((positiveWeights is null ? ofPositives : ofPositives * positiveWeights) + ofNegatives);
    }
}
