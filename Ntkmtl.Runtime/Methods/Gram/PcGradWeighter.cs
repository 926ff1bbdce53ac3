using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>PCGrad: removes from each gradient what opposes another task's.</summary>
[Method("pcgrad", "projects conflicting gradients off each other", Cost, "Yu et al., NeurIPS 2020")]
public sealed class PcGradWeighter : SurgeryWeighter
{
    /// <inheritdoc/>
    protected internal override Solution Solve(GramMatrix gram) =>
        Operate(gram, (_, _, projection, _) => Math.Max(0, -projection));
}
