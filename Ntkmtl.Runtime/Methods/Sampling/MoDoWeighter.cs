using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>MoDo: estimates the Gram matrix without bias from two thirds of the batch, and steps on the last third.</summary>
[Method("modo", "approaches mgda with independent thirds of the batch", "2k + 1 passes, 2k gradients in memory",
    "Chen et al., NeurIPS 2023")]
public sealed class MoDoWeighter : PeriodicWeighter
{
    /// <summary>The step size of the weights.</summary>
    [Option("gamma", "step size of the weights")]
    public double Gamma { get; init => field = Require.NotNegative(value, "gamma"); } = 0.1;

    /// <summary>Pulls the weights towards equality.</summary>
    [Option("rho", "pulls the weights towards equality")]
    public double Rho { get; init => field = Require.NotNegative(value, "rho"); } = 0.1;

    /// <inheritdoc/>
    protected override TaskWeights Refresh(TaskStep batch) =>
        TaskWeights.ForTrunk(Shares.Descend(State, batch, batch.CrossGramOfThirds(), Gamma, Rho));
}
