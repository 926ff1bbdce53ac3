using Ntkmtl.Numerics;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>
/// MoCo: tracks each task's gradient, and moves the weights towards the shortest combination of the tracked ones.
/// </summary>
[Method("moco", "approaches mgda on running averages of the gradients", "k passes, 3k gradients in memory",
    "Fernando et al., ICLR 2023")]
public sealed class MoCoWeighter : TaskWeighter
{
    /// <summary>The share of the first gradient in the running average.</summary>
    [Option("beta", "share of a new gradient in the running average, before decay")]
    public double Beta { get; init => field = Require.Positive(Require.Share(value, "beta"), "beta"); } = 0.5;

    /// <summary>On step t, <see cref="Beta"/> is divided by t to this power.</summary>
    [Option("beta_decay", "on step t, beta is divided by t to this power")]
    public double BetaDecay { get; init => field = Require.NotNegative(value, "beta_decay"); } = 0.5;

    /// <summary>The first step size of the weights.</summary>
    [Option("gamma", "step size of the weights, before decay")]
    public double Gamma { get; init => field = Require.NotNegative(value, "gamma"); } = 0.1;

    /// <summary>On step t, <see cref="Gamma"/> is divided by t to this power.</summary>
    [Option("gamma_decay", "on step t, gamma is divided by t to this power")]
    public double GammaDecay { get; init => field = Require.NotNegative(value, "gamma_decay"); } = 0.5;

    /// <summary>Pulls the weights towards equality.</summary>
    [Option("rho", "pulls the weights towards equality")]
    public double Rho { get; init => field = Require.NotNegative(value, "rho"); }

    /// <inheritdoc/>
    protected override TaskWeights Weigh(TaskStep batch)
    {
        Tensor tracked = RowHistory.Update(State, batch, (rows, visits) =>
            rows.lerp(batch.Jacobian(), Array.ConvertAll(visits, t => Beta / Math.Pow(t, BetaDecay)).Like(rows).unsqueeze(1)));
        double rate = Gamma / Math.Pow(batch.Index + 1, GammaDecay);
        double[] weights = Shares.Descend(State, batch, Kernels.Product(tracked, tracked).ToMatrix(), rate, Rho);
        return TaskWeights.ForTrunk(weights) with { Rows = tracked };
    }
}
