using Ntkmtl.Training.Metrics;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Tabular;

/// <summary>
/// The error by which answers are compared with each other: absolute for numbers, and the Brier score for labels. Unlike
/// accuracy it moves with every gain, and unlike log loss it is not ruled by a few confident mistakes.
/// </summary>
internal static class AnswerErrors
{
    // Errors are compared as ratios, and halving a score that is all but zero must not count as a great gain.
    private const double SettledBrier = 0.005;

    /// <summary>Each model's mean error, or NaN without labels. Of a Brier score it is the root, which is a distance.</summary>
    public static double[] Mean(TargetEncoding target, Tensor outputs, Tensor labels)
    {
        using var scope = NewDisposeScope();
        Tensor means = Sums(target, outputs, labels) / labels.isnan().logical_not().sum();
        return (target.Kind == TargetKind.Regression ? means : (means + SettledBrier).sqrt()).Doubles();
    }

    /// <summary>The sum over the labelled rows for each of several models, from outputs of [models, rows, values].</summary>
    public static Tensor Sums(TargetEncoding target, Tensor outputs, Tensor labels)
    {
        labels = labels.to(outputs.device).unsqueeze(1);
        Tensor errors = target.Kind switch
        {
            TargetKind.Regression => (outputs - labels).abs(),
            TargetKind.Binary => (outputs.sigmoid() - labels).square(),
            _ => (outputs.softmax(2) - labels.eq(arange(outputs.size(2), device: outputs.device)).to(outputs.dtype)).square(),
        };
        return errors.masked_fill(labels.isnan(), 0).sum([1, 2], type: ScalarType.Float64);
    }

    /// <summary>The outputs of a model that always gives the training rows' median, or their shares of the classes.</summary>
    public static Tensor Constant(TargetEncoding target, long rows)
    {
        Tensor prior = tensor(target.Prior!.ToArray()), logits = prior.clamp_min(1e-30).log();
        Tensor output = target.Kind switch
        {
            TargetKind.Regression => (prior.narrow(0, -1, 1) - target.Scaling.Mean) / target.Scaling.Deviation,
            TargetKind.Binary => logits.diff(),
            _ => logits,
        };
        return output.expand(rows, -1);
    }
}
