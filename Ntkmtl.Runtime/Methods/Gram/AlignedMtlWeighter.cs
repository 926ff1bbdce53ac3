using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>Aligned-MTL: sets every singular value of the Jacobian to the smallest, then takes the mean.</summary>
[Method("aligned-mtl", "makes the gradients orthogonal and equally long", Cost, "Senushkin et al., CVPR 2023")]
public sealed class AlignedMtlWeighter : GramWeighter
{
    /// <summary>Eigenvalues of the Gram matrix up to this share of the largest count as 0.</summary>
    [Option("rank_tol", "eigenvalues up to this share of the largest count as 0")]
    public double RankTolerance { get; init => field = Require.Fraction(value, "rank_tol"); } = 1e-12;

    /// <inheritdoc/>
    protected internal override Solution Solve(GramMatrix gram)
    {
        double[] norms = gram.Norms.Times(1 / gram.Norms.Max());
        return Spectrum.PowerTimesOnes(gram.Count, (i, j) => norms[i] * norms[j] * gram.Cosines(i)[j], -0.5, RankTolerance)
            is var (weights, smallest) ? new Solution(weights.Times(Math.Sqrt(smallest) / gram.Count)) : Solution.Mean(gram);
    }
}
