using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>
/// Penalty-based boundary intersection: minimises the losses' length along a ray from 0, plus θ times their distance from it.
/// </summary>
[Method("pbi", "minimises the losses' length along a ray and their distance from it", "1 pass", "Zhang and Li, IEEE TEVC 2007")]
public sealed class PbiWeighter : PositiveLossWeighter
{
    /// <summary>Added to the squared distance, which has no derivative on the ray.</summary>
    private const double Softening = 1e-12;

    /// <summary>The ray's direction, with a number for each task. Null is the diagonal.</summary>
    [Option(GivenWeights.Option, "the ray's direction, with a number for each task, as in 1/0.5/2; unless set, all equal")]
    public IReadOnlyList<double>? Weights { get; init => field = GivenWeights.Checked(value, Require.Positive); }

    /// <summary>
    /// The factor on the distance. The paper's 5 raises the loss of a task that lies below the ray, so by default it is half of
    /// the largest at which no weight can be negative: 0.5/√(k − 1) on the diagonal.
    /// </summary>
    [Option("theta", "factor on the distance from the ray; unless set, half of the most that leaves no weight negative")]
    public double? Theta { get; init => field = value is null ? null : Require.NotNegative(value.Value, "theta"); }

    private protected override TaskWeights Weigh(TaskStep step, double[] losses)
    {
        double[] given = GivenWeights.ToLabelledTasks(step, Weights, unset: 1), direction = given.Times(1 / given.Max());
        double[] ray = direction.Times(1 / Math.Sqrt(Vectors.Dot(direction, direction)));
        double along = Vectors.Dot(losses, ray);
        double[] across = Vectors.Build(losses.Length, i => losses[i] - (along * ray[i]));
        double distance = Math.Sqrt(Vectors.Dot(across, across) + Softening);
        double theta = Theta ?? (LargestHarmlessTheta(ray) / 2);
        return TaskWeights.ForLosses(Vectors.Build(losses.Length, i => ray[i] + (theta * across[i] / distance)));
    }

    /// <summary>An entry of a unit vector across the ray is at least −√(1 − eᵢ²). One task cannot leave its ray.</summary>
    private static double LargestHarmlessTheta(double[] ray)
    {
        double least = ray.Min();
        return ray.Length == 1 ? 0 : least / Math.Sqrt(1 - (least * least));
    }
}
