using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>
/// SDMGrad: a common descent direction drawn towards the mean gradient. It steps on the last third of the batch.
/// </summary>
[Method(
    "sdmgrad", "approaches mgda, drawn to the mean gradient, with thirds of the batch",
    "2k + 1 passes, 2k gradients in memory", "Xiao, Ban and Ji, NeurIPS 2023")]
public sealed class SdmGradWeighter : PeriodicWeighter
{
    /// <summary>The weight of the mean gradient.</summary>
    [Option("lambda", "weight of the mean gradient")]
    public double Lambda { get; init => field = Require.NotNegative(value, "lambda"); } = 0.3;

    /// <summary>The iterations on the weights in each step.</summary>
    [Option("inner_steps", "iterations on the weights in each step")]
    public int InnerSteps { get; init => field = Require.AtLeast(value, 1, "inner_steps"); } = 20;

    /// <summary>
    /// Their step size. Null means 0.1, or less where that would oscillate; the published 10 does not converge.
    /// </summary>
    [Option("inner_lr", "their step size; unset, 0.1 or less where that would oscillate")]
    public double? InnerLearningRate { get; init => field = value is null ? null : Require.Positive(value.Value, "inner_lr"); }

    /// <summary>Their momentum.</summary>
    [Option("momentum", "their momentum")]
    public double Momentum { get; init => field = Require.Fraction(value, "momentum"); } = 0.5;

    /// <summary>The inner iterations, from a point of the simplex.</summary>
    internal double[] Descend(double[,] products, double[] shares)
    {
        double meanNorm = Vectors.Build(shares.Length, i => Math.Sqrt(Math.Max(0, products[i, i]))).Average(), squares = 0;
        double scale = 1 / ((meanNorm * meanNorm) + 1e-8);
        foreach (double product in products)
        {
            squares += product * scale * product * scale;
        }

        // The Frobenius norm bounds the curvature, and a step of its inverse is stable.
        double rate = InnerLearningRate ?? Math.Min(0.1, 1 / Math.Sqrt(squares));
        double[] velocity = new double[shares.Length];
        for (int iteration = 0; iteration < InnerSteps; iteration++)
        {
            double[] slope = products.Times(WithMean(shares));
            velocity = Vectors.Build(shares.Length, i => (Momentum * velocity[i]) + (scale * slope[i]));
            shares = Simplex.Project(Vectors.Build(shares.Length, i => shares[i] - (rate * velocity[i])));
        }

        return shares;
    }

    /// <inheritdoc/>
    protected override TaskWeights Refresh(TaskStep batch) =>
        TaskWeights.ForTrunk(WithMean(Shares.Move(State, batch, shares => Descend(batch.CrossGramOfThirds(), shares))));

    private double[] WithMean(double[] shares) => Array.ConvertAll(shares, share => share + (Lambda / shares.Length));
}
