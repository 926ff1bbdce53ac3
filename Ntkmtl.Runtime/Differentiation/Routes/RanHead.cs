using Ntkmtl.Binding;
using Ntkmtl.Losses;

namespace Ntkmtl.Differentiation;

/// <summary>A head or an objective that has run with a graph.</summary>
/// <param name="Head">Its declaration.</param>
/// <param name="Losses">Its losses.</param>
/// <param name="Input">What it read, or null where it has no cut.</param>
/// <param name="IsSevered">Whether its graph is known to end at the cut and at its own parameters.</param>
internal sealed record RanHead(HeadBinding Head, TaskLosses Losses, HeadInput? Input, bool IsSevered)
{
    public int[] Tasks { get; init; } = [];

    public bool HasConstantTarget { get; init; }
}
