using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>The multiple-gradient descent algorithm: the shortest convex combination of the gradients.</summary>
[Method("mgda", "takes the shortest convex combination of the gradients", Cost, "Désidéri 2012; Sener and Koltun, NeurIPS 2018")]
public sealed class MgdaWeighter : GramWeighter
{
    /// <inheritdoc/>
    protected internal override Solution Solve(GramMatrix gram)
    {
        var solver = new ActiveSet(gram);
        double shortest = gram.Norms.Min();
        var outcome = solver.Solve(Array.ConvertAll(gram.Norms, norm => shortest / norm));
        double[] weights = gram.Weights(solver.Lengths);
        return outcome switch
        {
            ActiveSet.Outcome.Solved => new Solution(weights.Times(1 / weights.Sum())),
            ActiveSet.Outcome.Unbounded => Solution.Standstill(gram),
            _ => Solution.Mean(gram),
        };
    }
}
