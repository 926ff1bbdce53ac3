using Ntkmtl.Numerics;

namespace Ntkmtl.Differentiation;

/// <summary>What a trunk reaches besides the shared parameters. It is usually nothing.</summary>
/// <param name="Upstream">Leaves outside the model, such as an input. They get the gradient under the trunk's weights.</param>
/// <param name="OfHeads">Parameters that it borrows from heads. Every task reaches those through the trunk.</param>
internal sealed record TrunkLeaves(Tensor[] Upstream, Parameter[] OfHeads)
{
    public static TrunkLeaves Of(IReadOnlyList<Tensor>[] results, LeafIndex index)
    {
        if (!AutogradGraph.IsReadable)
        {
            return new TrunkLeaves([], []);
        }

        Tensor[] others = index.OthersIn(AutogradGraph.Walk(results.SelectMany(result => result), []), except: []);
        return new TrunkLeaves(Array.FindAll(others, leaf => leaf is not Parameter), [.. others.OfType<Parameter>()]);
    }
}
