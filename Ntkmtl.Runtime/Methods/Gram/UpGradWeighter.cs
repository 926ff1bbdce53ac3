using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>UPGrad: moves each gradient to the nearest direction that harms no task, and takes the mean.</summary>
[Method("upgrad", "averages the gradients' projections on the cone that harms no task", Cost, "Quinton and Rey, 2024")]
public sealed class UpGradWeighter : GramWeighter
{
    /// <inheritdoc/>
    protected internal override Solution Solve(GramMatrix gram)
    {
        var solver = new ActiveSet(gram);
        double[] lengths = [.. gram.Norms], bounds = new double[gram.Count];
        for (int i = 0; i < gram.Count; i++)
        {
            Array.Clear(bounds);
            Vectors.AddScaled(bounds, -1, gram.Cosines(i));
            if (solver.Solve(bounds, scale: 1) != ActiveSet.Outcome.Solved)
            {
                return Solution.Mean(gram);
            }

            Vectors.AddScaled(lengths, gram.Norms[i], solver.Lengths);
        }

        return new Solution(gram.Weights(lengths).Times(1.0 / gram.Count));
    }
}
