using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>Nash-MTL: the direction that maximises the product of the tasks' gains. Heads are weighted too.</summary>
[Method("nash-mtl", "finds the Nash bargaining solution between the tasks", Cost, "Navon et al., ICML 2022")]
public sealed class NashMtlWeighter : GramWeighter
{
    internal override Solution Solve(GramMatrix gram) => Bargaining.Solve(gram, alpha: 1);

    private protected override TaskWeights Refresh(TaskStep step)
    {
        // A task that has no say in the trunk must still train its head.
        TaskWeights weights = base.Refresh(step);
        return weights with { Heads = [.. weights.Shared.Select(weight => weight == 0 ? 1 : weight)] };
    }
}
