using Ntkmtl.Collectives;

namespace Ntkmtl.Weighting;

/// <summary>The shared gradients that a method's statistics have formed anyway. They can save the last pass.</summary>
internal sealed class ComputedGradients
{
    /// <summary>Powers that should be equal differ by a few roundings.</summary>
    private const double Tolerance = 1e-13;

    private (SummedGradient Gradient, double[] Factors)? sum;

    /// <summary>The rows that the step's gradients come from.</summary>
    public BatchPart Part { get; private set; } = BatchPart.Whole;

    public Tensor? Jacobian { get; set; }

    /// <summary>
    /// Keeps Σ factor·gradient until the step ends. Factors are by task, and 0 for a gradient that is negligible.
    /// </summary>
    public void KeepSum(SummedGradient gradient, double[] factors, Tensor beside) =>
        sum = (new SummedGradient([.. gradient.Tensors.Select(tensor => tensor?.KeptWith(beside))]), factors);

    public void RestrictTo(BatchPart part)
    {
        Part = part;
        Jacobian = null;
        sum = null;
    }

    /// <summary>The kept sum and the scale that turns its factors into these weights, if there is one.</summary>
    public (SummedGradient Gradient, double Scale)? SumFor(double[] weights)
    {
        if (sum is not var (gradient, factors) || Part.Count > 1)
        {
            return null;
        }

        double[] ratios = [.. weights.Zip(factors).Where(pair => pair.Second != 0).Select(pair => pair.First / pair.Second)];
        bool proportional = Array.TrueForAll(ratios, ratio => Math.Abs(ratio - ratios[0]) <= Tolerance * Math.Abs(ratios[0]));
        return proportional ? (gradient, ratios[0]) : null;
    }
}
