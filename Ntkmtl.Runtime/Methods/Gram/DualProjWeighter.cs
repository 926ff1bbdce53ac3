using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>Moves the mean gradient to the nearest direction that harms no task.</summary>
[Method(
    "dualproj", "projects the mean gradient on the cone that harms no task", Cost, "after Lopez-Paz and Ranzato, NeurIPS 2017")]
public sealed class DualProjWeighter : GramWeighter
{
    /// <inheritdoc/>
    protected internal override Solution Solve(GramMatrix gram)
    {
        var solver = new ActiveSet(gram);
        double[] lengths = gram.Norms.Times(1.0 / gram.Count);
        if (solver.Solve(gram.Projections(lengths).Times(-1), scale: lengths.Sum()) != ActiveSet.Outcome.Solved)
        {
            return Solution.Mean(gram);
        }

        Vectors.AddScaled(lengths, 1, solver.Lengths);
        return new Solution(gram.Weights(lengths));
    }
}
