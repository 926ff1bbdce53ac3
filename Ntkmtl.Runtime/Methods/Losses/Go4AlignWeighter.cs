using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>GO4Align: clusters the tasks by the scale of their losses, and gives each cluster one weight.</summary>
[Method("go4align", "groups the tasks by their losses and weights each group", "1 pass", "Shen et al., NeurIPS 2024")]
public sealed class Go4AlignWeighter : PositiveLossWeighter
{
    /// <summary>The number of clusters, or the number of tasks if that is smaller.</summary>
    [Option("groups", "number of groups")]
    public int Groups { get; init => field = Require.AtLeast(value, 1, "groups"); } = 2;

    /// <summary>How fast a task's history of losses lowers its weight.</summary>
    [Option("beta", "how fast a task's past losses lower its weight")]
    public double Beta { get; init => field = Require.NotNegative(value, "beta"); } = 1e-4;

    private protected override TaskWeights Weigh(TaskStep step, double[] losses)
    {
        double[] shares = Shares.Tilt(State, step, losses.Times(-Beta));
        double total = losses.Sum();
        return TaskWeights.ForLosses(Clusters.Means(Vectors.Build(losses.Length, i => shares[i] * total / losses[i]), Groups));
    }
}
