using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>
/// LDC-MTL: for normalised losses n and learned weights σ, minimises Σσᵢnᵢ/Σσ plus λ times the gaps |σᵢnᵢ − σᵢ₊₁nᵢ₊₁| between
/// neighbouring tasks. The result depends on the order of the tasks.
/// </summary>
[Method("ldc-mtl", "learns weights, and penalises the gaps between the weighted losses", "1 pass", "Xiao et al., 2025")]
public sealed class LdcMtlWeighter : PositiveLossWeighter
{
    private const double PublishedLambda = 0.05;

    /// <summary>
    /// The factor on the gaps. By default it is the authors' 0.05, or with more than five tasks 0.25/k, which is half of what
    /// keeps every weight positive.
    /// </summary>
    [Option("lambda", "factor on the gaps; unless set, 0.05, or 0.25/k above five tasks")]
    public double? Lambda { get; init => field = value is null ? null : Require.NotNegative(value.Value, "lambda"); }

    /// <summary>How the losses are brought to one scale.</summary>
    [Option("normalise", "log, rescale or none: how the losses are brought to one scale")]
    public LdcNormalisation Normalise { get; init => field = Require.Defined(value, "normalise"); }

    /// <summary>The learning rate of the logits of σ, which have their own Adam.</summary>
    [Option("lr", TaskAdam.RateHelp)]
    public double LearningRate { get; init => field = Require.Positive(value, "lr"); } = 0.001;

    /// <inheritdoc/>
    protected override void OnEpochEnd(IReadOnlyList<double>? scores)
    {
        if (Normalise == LdcNormalisation.Log && State.TaskCount > 0)
        {
            Array.Clear(State.Vector("first", State.TaskCount));
        }
    }

    private protected override TaskWeights Weigh(TaskStep step, double[] losses)
    {
        int k = losses.Length;
        var (normalised, slopes) = Normalised(step, losses);
        double[] logits = State.Vector("a", step.TaskCount, 1);
        double[] sigma = Array.ConvertAll(step.ToLabelledTasks(logits), logit => 1 / (1 + Math.Exp(-logit)));
        double lambda = Lambda ?? Math.Min(PublishedLambda, 0.25 / k), total = sigma.Sum();

        // The objective's derivative by each σᵢnᵢ. The sum of σ counts as a constant.
        double[] weighted = Vectors.Build(k, i => sigma[i] * normalised[i]);
        int Lead(int i, int neighbour) => neighbour < 0 || neighbour == k ? 0 : Math.Sign(weighted[i] - weighted[neighbour]);
        double[] pulls = Vectors.Build(k, i => (1 / total) + (lambda * (Lead(i, i - 1) + Lead(i, i + 1))));

        TaskAdam.Step(State, logits, step.Tasks, Vectors.Build(k, i => pulls[i] * weighted[i] * (1 - sigma[i])), LearningRate);

        // Positive losses lower every logit on every step, and the gaps would fade with σ.
        foreach (int task in step.Tasks)
        {
            logits[task] = Math.Max(0, logits[task]);
        }

        return TaskWeights.ForLosses(Vectors.Build(k, i => pulls[i] * sigma[i] * slopes[i]));
    }

    /// <summary>The normalised losses, and their derivatives by the losses.</summary>
    private (double[] Values, double[] Slopes) Normalised(TaskStep step, double[] losses)
    {
        int k = losses.Length;
        if (Normalise == LdcNormalisation.None)
        {
            return (losses, Vectors.Filled(k, 1));
        }

        double[] allFirst = State.Vector("first", step.TaskCount);
        foreach (var (i, task) in step.Tasks.Index())
        {
            allFirst[task] = allFirst[task] > PositiveLosses.Floor ? allFirst[task] : losses[i];
        }

        double[] first = step.ToLabelledTasks(allFirst);
        if (Normalise == LdcNormalisation.Log)
        {
            return (Vectors.Build(k, i => Math.Log(losses[i] / first[i])), Vectors.Build(k, i => 1 / losses[i]));
        }

        double least = allFirst.Where(loss => loss > 0).Min();
        double[] factors = Array.ConvertAll(first, loss => least / loss);
        return (Vectors.Build(k, i => losses[i] * factors[i]), factors);
    }
}
