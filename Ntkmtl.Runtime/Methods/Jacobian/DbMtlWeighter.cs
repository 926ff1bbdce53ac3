using Ntkmtl.Numerics;
using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>DB-MTL: averages the gradients of the losses' logarithms over time, and brings all to the largest norm.</summary>
[Method("db-mtl", "brings the averaged gradients of the log losses to one norm", "k passes, 3k gradients in memory",
    "Lin et al., 2023")]
public sealed class DbMtlWeighter : PositiveLossWeighter
{
    private const double Epsilon = 1e-8;

    /// <summary>The share of the past in the moving average.</summary>
    [Option("beta", "share of the past in the moving average")]
    public double Beta { get; init => field = Require.Fraction(value, "beta"); } = 0.9;

    /// <inheritdoc/>
    public override MethodNeeds Needs => MethodNeeds.TaskGradients;

    private protected override TaskWeights Weigh(TaskStep step, double[] losses)
    {
        double[] heads = Array.ConvertAll(losses, loss => 1 / (loss + Epsilon));
        using Scalar past = Beta, fresh = 1 - Beta;
        Tensor averages = RowHistory.Update(State, step, (rows, _) =>
            rows.mul(past).addcmul_(step.Jacobian(), heads.Like(rows).unsqueeze(1), fresh));
        double[] norms = Vectors.Build(losses.Length, i => Math.Sqrt(Gradients.SquaredNorm([averages[i]])));
        double largest = norms.Max();
        return new TaskWeights(Array.ConvertAll(norms, norm => largest / (norm + Epsilon)), heads) { Rows = averages };
    }
}
