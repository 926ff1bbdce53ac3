using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>
/// NTKMTL on the logarithms of the losses, whose eigenvalues are λ/ℓ². The weights (λ/ℓ²)^−exponent / ℓ lie between those of
/// <c>si</c> and <c>ntkmtl</c>. They are bounded, and the shared gradient is scaled to norm 1.
/// </summary>
/// <remarks>
/// An eigenvalue mostly follows its loss. So only λ/ℓ is measured now and then, and each step puts in its own losses.
/// </remarks>
[Method("ntkmtl-log", "evens out the NTK eigenvalues of the log losses, with bounded weights",
    "1 pass, and k more when it measures", "this library")]
public sealed class NtkMtlLogWeighter : PeriodicWeighter
{
    /// <summary>A gradient with a norm up to this counts as 0, so that its inverse fits any model's type.</summary>
    private const double NegligibleNorm = 1e-18;

    /// <summary>Makes the method, which by default measures every 20 steps and smooths the measurements by 0.5.</summary>
    public NtkMtlLogWeighter() => (Every, Smoothing) = (20, 0.5);

    /// <summary>The power of the eigenvalues: 0 gives the proportions of <c>si</c>, and 0.5 those of <c>ntkmtl</c>.</summary>
    [Option("exponent", "power of the eigenvalues; 0 weights as si, and 0.5 as ntkmtl")]
    public double Exponent { get; init => field = Require.Share(value, "exponent"); } = 0.25;

    /// <summary>The largest ratio of two weights. Without one, a task that is almost solved takes over the trunk.</summary>
    [Option("bound", "largest ratio of two weights")]
    public double Bound { get; init => field = Require.That(value >= 1, value, "bound", "at least 1"); } = 1000;

    /// <inheritdoc cref="PositiveLossWeighter.LossOffset"/>
    [Option(PositiveLosses.Option, PositiveLosses.Help)]
    public double LossOffset { get; init => field = Require.NotNegative(value, PositiveLosses.Option); }

    /// <inheritdoc/>
    public override MethodTraits Traits => new() { PassesPerTask = 1 };

    /// <summary>What is kept and smoothed is √(ℓ/λ), with 0 for a task whose gradient is negligible.</summary>
    protected override TaskWeights Refresh(TaskStep batch)
    {
        double[] losses = PositiveLosses.Of(batch, LossOffset), norms = batch.GradientNorms();
        return TaskWeights.ForTrunk(
            Vectors.Build(norms.Length, i => norms[i] > NegligibleNorm ? Math.Sqrt(losses[i]) / norms[i] : 0));
    }

    /// <inheritdoc/>
    protected override TaskWeights OnEveryStep(TaskStep batch, TaskWeights weights)
    {
        IReadOnlyList<double> kept = weights.Shared;
        double[] losses = PositiveLosses.Of(batch, LossOffset);
        double Unbounded(int i) => kept[i] > 0 ? Math.Pow(kept[i], 2 * Exponent) * Math.Pow(losses[i], Exponent - 1) : 0;
        double[] unbounded = Vectors.Build(losses.Length, Unbounded);
        if (Array.TrueForAll(unbounded, weight => weight == 0))
        {
            return TaskWeights.ForTrunk(Vectors.Filled(losses.Length, 1));
        }

        double least = unbounded.Where(weight => weight > 0).Min();
        double[] bounded = Array.ConvertAll(unbounded, weight => Math.Clamp(weight / least, 1, Bound));
        return TaskWeights.ForTrunk(bounded) with { Rescale = static norm => 1 / Math.Max(norm, NegligibleNorm) };
    }
}
