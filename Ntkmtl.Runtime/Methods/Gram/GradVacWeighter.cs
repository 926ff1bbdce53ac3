using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>Gradient vaccine: raises the cosine between two tasks' gradients to its moving average.</summary>
[Method("gradvac", "raises the gradients' cosines to their moving averages", Cost, "Wang et al., ICLR 2021")]
public sealed class GradVacWeighter : SurgeryWeighter
{
    /// <summary>No finite addition reaches a cosine of 1.</summary>
    private const double LargestTarget = 1 - 1e-6;

    /// <summary>The share of each new cosine in the moving average.</summary>
    [Option("beta", "share of each new cosine in the moving average")]
    public double Beta { get; init => field = Require.Share(value, "beta"); } = 0.01;

    /// <inheritdoc/>
    protected internal override Solution Solve(GramMatrix gram)
    {
        double[] targets = State.Vector("targets", gram.TaskCount * gram.TaskCount);
        return Operate(gram, (own, other, projection, squaredNorm) =>
        {
            if (squaredNorm <= GramMatrix.Dependent)
            {
                return 0;
            }

            ref double average = ref targets[(gram.Tasks[own] * gram.TaskCount) + gram.Tasks[other]];
            double norm = Math.Sqrt(squaredNorm), cosine = Math.Clamp(projection / norm, -1, 1);
            double target = Math.Min(average, LargestTarget);
            average += Beta * (cosine - average);
            return cosine < target ? norm * ((target * Math.Sqrt((1 - (cosine * cosine)) / (1 - (target * target)))) - cosine)
                : 0;
        });
    }
}
