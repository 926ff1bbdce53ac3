using Ntkmtl.CompilerServices;
using static TorchSharp.torch.nn;

namespace Ntkmtl.Losses;

/// <summary>The losses of logits over classes, against class numbers or against probabilities.</summary>
internal static class ClassLoss
{
    private const int Classes = BuiltInLoss.ClassDimension;

    /// <summary>Missing unless the head names another label: our own mark, and the one that PyTorch's users pad with.</summary>
    private const long Missing = -1, Padding = -100;

    /// <summary>Probabilities that were rounded, or kept in 16 bits, miss 1 by less than this.</summary>
    private const double SumTolerance = 0.02;

    public static ElementLosses Elements(HeadTarget target, Tensor output, Tensor given)
    {
        HeadOptions options = target.Options;
        Tensor? classWeights = BuiltInLoss.Weights(target, options.ClassWeights, "class", output.size(Classes), output);
        if (given.ndim == output.ndim)
        {
            return OfProbabilities(options, output, given, classWeights);
        }

        var (labels, known, check) = ReadClassNumbers(options, output, given);
        if (options.Loss != TaskLoss.CrossEntropy)
        {
            Tensor oneHot = zeros_like(output).scatter_(Classes, labels.unsqueeze(Classes), known.unsqueeze(Classes));
            return OfDistribution(options, output, oneHot, known, classWeights) with { Check = check };
        }

        Tensor losses = functional.cross_entropy(
            output.transpose(1, Classes), labels, classWeights, reduction: Reduction.None,
            label_smoothing: options.LabelSmoothing);
        Tensor weights = classWeights is null ? known : known * classWeights.take(labels);
        return new ElementLosses(losses * known, weights) { Check = check };
    }

    private static (Tensor Labels, Tensor Known, LabelCheck Check) ReadClassNumbers(
        HeadOptions options, Tensor output, Tensor given)
    {
        long highest = output.size(Classes) - 1, ignored = options.IgnoreLabel ?? Missing;
        Tensor values = given.is_floating_point() ? given.detach().nan_to_num(ignored) : given.to(ScalarType.Int64);
        Tensor labels = values.clamp(0, highest).to(ScalarType.Int64);
        Tensor isKnown = options.IgnoreLabel is null ? values.ne(Missing).logical_and_(values.ne(Padding)) : values.ne(ignored);
        Tensor known = isKnown.to(output.dtype);

        string advice = options.IgnoreLabel is null ? $". So is {Padding}, and IgnoreLabel names another" : "";
        string rule = $"the head has classes 0 to {highest}, and {ignored} is a missing label{advice}";
        return (labels, known, new LabelCheck(values, labels.ne(values) * known, rule));
    }

    private static ElementLosses OfProbabilities(HeadOptions options, Tensor output, Tensor given, Tensor? classWeights)
    {
        Tensor values = MissingLabels.AsFloats(given, output, options.IgnoreLabel);
        Tensor known = MissingLabels.Known(values).amin([Classes]);
        Tensor probabilities = MissingLabels.ZeroForNaN(values).clamp(0, 1) * known.unsqueeze(Classes);
        Tensor sumIsOff = (probabilities.sum([Classes], keepdim: true) - 1).abs().gt(SumTolerance);
        Tensor invalid = probabilities.ne(values).logical_or(sumIsOff) * known.unsqueeze(Classes);

        long[] ofOneTask = [output.size(0), .. output.shape[Classes..]];
        string rule =
            $"a target of the output's shape {Shapes.Text(ofOneTask)} holds probabilities that sum to 1 over the classes, " +
            $"and class numbers would have the shape {Shapes.Text([ofOneTask[0], .. ofOneTask[2..]])}";
        var check = new LabelCheck(values, invalid, rule);
        return OfDistribution(options, output, probabilities, known, classWeights) with { Check = check };
    }

    /// <summary>The truth has the output's shape, and is all zero where it is not known.</summary>
    private static ElementLosses OfDistribution(
        HeadOptions options, Tensor output, Tensor truth, Tensor known, Tensor? classWeights)
    {
        Tensor knownByClass = known.unsqueeze(Classes).expand(output.shape);
        Tensor Weighted(Tensor values) =>
            classWeights is null ? values : values * BuiltInLoss.Along(classWeights, Classes, values);

        if (options.Loss == TaskLoss.Dice)
        {
            ElementLosses byClass = Overlap.Dice(output.softmax(Classes) * knownByClass, truth, knownByClass, keptDimensions: 3);
            return new ElementLosses(Weighted(byClass.Values), Weighted(byClass.Weights!));
        }

        double smoothing = options.LabelSmoothing;
        Tensor wanted = (truth * (1 - smoothing)) + (knownByClass * (smoothing / output.size(Classes)));

        // A class that is masked out has a log probability of -∞, and adds nothing where it is not wanted.
        Tensor logs = output.log_softmax(Classes);
        logs = logs.masked_fill(logs.isinf().logical_and_(wanted.eq(0)), 0);
        Tensor terms = options.Loss == TaskLoss.Focal ? logs * Discount(logs, options.Gamma) : logs;
        Tensor weights = classWeights is null ? known : Weighted(truth).sum([Classes]);
        return new ElementLosses(-Weighted(wanted * terms).sum([Classes]), weights);
    }

    /// <summary>(1 − p)^γ. Its slope is infinite at p = 1 for γ below 1, which the floor avoids.</summary>
    private static Tensor Discount(Tensor logProbabilities, double gamma) =>
        (-logProbabilities.expm1()).clamp_min(1e-30).pow(gamma);
}
