using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>Nash-MTL: the direction that maximises the product of the tasks' gains. Heads are weighted too.</summary>
[Method("nash-mtl", "finds the Nash bargaining solution between the tasks", Cost, "Navon et al., ICML 2022")]
public sealed class NashMtlWeighter : GramWeighter
{
    /// <inheritdoc/>
    protected internal override Solution Solve(GramMatrix gram) => Bargaining.Solve(gram, alpha: 1);

    /// <inheritdoc/>
    protected override TaskWeights Refresh(TaskStep batch)
    {
        // A task that has no say in the trunk must still train its head.
        TaskWeights weights = base.Refresh(batch);
        return weights with { Heads = [.. weights.Shared.Select(weight => weight == 0 ? 1 : weight)] };
    }
}
