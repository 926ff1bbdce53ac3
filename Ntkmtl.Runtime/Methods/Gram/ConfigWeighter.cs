using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>ConFIG: the direction at equal angles to all gradients, as long as their projections on it together.</summary>
[Method("config", "steps at equal angles to all gradients", Cost, "Liu, Chu and Thuerey, ICLR 2025")]
public sealed class ConfigWeighter : GramWeighter
{
    /// <inheritdoc/>
    protected internal override Solution Solve(GramMatrix gram) => Spectrum.FromEqualProjections(gram, lengths =>
    {
        double[] projections = gram.Projections(lengths);
        return new Solution(gram.Weights(lengths).Times(Vectors.Dot(gram.Norms, projections) / lengths.Sum()));
    });
}
