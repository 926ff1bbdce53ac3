using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>
/// Conflict-averse gradient descent: the direction near the mean gradient that does most for the worst-off task.
/// </summary>
[Method("cagrad", "helps the worst-off task most, within a ball around the mean gradient", Cost, "Liu et al., NeurIPS 2021")]
public sealed class CaGradWeighter : GramWeighter
{
    private const int Iterations = 60;

    /// <summary>The ball's radius, relative to the norm of the mean gradient.</summary>
    [Option("c", "radius of the ball, relative to the mean gradient's norm")]
    public double Radius { get; init => field = Require.NotNegative(value, "c"); } = 0.4;

    /// <inheritdoc/>
    protected internal override Solution Solve(GramMatrix gram)
    {
        double[] mean = gram.Norms.Times(1.0 / gram.Count), projections = gram.Projections(mean);
        double norm = gram.NormOf(mean), radius = Radius * norm;
        if (Radius == 0 || norm <= 1e-7 * mean.Sum())
        {
            return new Solution(gram.Weights(mean));
        }

        // The distance needed to give every task the gain gᵢ·d is convex in that gain, so Newton's method descends from
        // an upper bound to the gain whose distance is the radius.
        var solver = new ActiveSet(gram);
        double gain = Vectors.Build(gram.Count, i => gram.Norms[i] * (projections[i] + radius)).Min();
        for (int iteration = 0; iteration < Iterations; iteration++)
        {
            var outcome = solver.Solve(Vectors.Build(gram.Count, i => (gain / gram.Norms[i]) - projections[i]), norm);
            if (outcome == ActiveSet.Outcome.Unbounded && gain > 0)
            {
                gain = 0;
                continue;
            }

            if (outcome != ActiveSet.Outcome.Solved)
            {
                break;
            }

            double[] added = gram.Weights(solver.Lengths);
            double distance = gram.NormOf(solver.Lengths), excess = distance - radius, length = solver.Lengths.Sum();
            if (excess <= (1e-12 * (radius + norm)) + (1e-15 * length * length / radius))
            {
                return new Solution(Array.ConvertAll(added, weight => weight + (1.0 / gram.Count)));
            }

            gain -= excess * distance / added.Sum();
        }

        return Solution.Mean(gram);
    }
}
