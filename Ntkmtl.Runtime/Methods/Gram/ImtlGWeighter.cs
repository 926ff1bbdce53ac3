using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>IMTL-G: the direction with the same projection on every task's gradient. Weights may be negative.</summary>
[Method("imtl-g", "projects equally on every task's gradient", Cost, "Liu et al., ICLR 2021")]
public sealed class ImtlGWeighter : GramWeighter
{
    /// <summary>The weights for the gradients multiplied by <paramref name="scales"/>, as factors on the unscaled ones.</summary>
    internal static Solution Impartial(GramMatrix gram, double[] scales) => Spectrum.FromEqualProjections(gram, lengths =>
    {
        double[] weights = gram.Weights(lengths), scaled = Vectors.Build(gram.Count, i => weights[i] / scales[i]);
        return Math.Abs(scaled.Sum()) > 1e-9 * scaled.Sum(Math.Abs) ? new Solution(weights.Times(1 / scaled.Sum()))
            : Solution.Mean(gram, "The impartial weights sum to 0");
    });

    /// <inheritdoc/>
    protected internal override Solution Solve(GramMatrix gram) => Impartial(gram, Vectors.Filled(gram.Count, 1));
}
