using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>GradDrop: for each parameter, keeps either the positive or the negative gradients, at random by their mass.</summary>
[Method("graddrop", "keeps one sign of the gradients for each parameter", "k passes, 2k gradients in memory",
    "Chen et al., NeurIPS 2020")]
public sealed class GradDropWeighter : TaskWeighter
{
    /// <summary>The share of a dropped gradient that is kept.</summary>
    [Option("leak", "share of a dropped gradient that is kept")]
    public double Leak { get; init => field = Require.Share(value, "leak"); }

    /// <inheritdoc/>
    protected override TaskWeights Weigh(TaskStep batch)
    {
        Tensor jacobian = batch.Jacobian(), rows = jacobian.abs();
        using Scalar one = 1, two = 2, leak = Leak;
        using var generator = new Generator(State.NextUInt64());
        Tensor draws = rand([jacobian.size(1)], jacobian.dtype, CPU, generator: generator).to(jacobian.device);

        // For a draw u, the positive entries stay when u·Σ|g| is less than their sum, which is (Σg + Σ|g|)/2.
        Tensor signs = draws.mul_(two).sub_(one).mul_(rows.sum([0])).lt(jacobian.sum([0])).to(jacobian.dtype).mul_(two).sub_(one);
        rows.copy_(jacobian).mul_(signs).leaky_relu_(leak);
        return TaskWeights.ForTrunk([.. batch.Tasks.Select(_ => 1.0)]) with { Rows = rows.mul_(signs) };
    }
}
