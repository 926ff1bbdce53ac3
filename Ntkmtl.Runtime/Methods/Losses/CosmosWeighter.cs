using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>The objective of COSMOS for one direction r: minimises r·ℓ − λ·cos(r, ℓ).</summary>
[Method("cosmos", "a weighted sum that also turns the losses towards a direction", "1 pass", "Ruchte and Grabocka, ICDM 2021")]
public sealed class CosmosWeighter : PositiveLossWeighter
{
    /// <summary>The direction r, with a number for each task. Null is 1/k for all.</summary>
    [Option(GivenWeights.Option, "the direction, with a number for each task, as in 1/0.5/2; unless set, all 1/k")]
    public IReadOnlyList<double>? Weights { get; init => field = GivenWeights.Checked(value, Require.Positive); }

    /// <summary>
    /// The factor on the cosine. Any constant makes weights negative once the losses are small enough, so by default it is
    /// ‖r‖‖ℓ‖/2 on each step, which is half of what keeps them all positive.
    /// </summary>
    [Option("lambda", "factor on the cosine; unless set, it follows the losses so that no weight is negative")]
    public double? Lambda { get; init => field = value is null ? null : Require.NotNegative(value.Value, "lambda"); }

    private protected override TaskWeights Weigh(TaskStep step, double[] losses)
    {
        double[] direction = GivenWeights.ToLabelledTasks(step, Weights, unset: 1.0 / losses.Length);
        double squaredLength = Vectors.Dot(losses, losses);
        double pull = Lambda / Math.Sqrt(Vectors.Dot(direction, direction) * squaredLength) ?? 0.5;
        double[] alongLosses = losses.Times(Vectors.Dot(direction, losses) / squaredLength);
        return TaskWeights.ForLosses(Vectors.Build(losses.Length, i => direction[i] - (pull * (direction[i] - alongLosses[i]))));
    }
}
