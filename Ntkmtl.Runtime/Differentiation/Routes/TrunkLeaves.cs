using Ntkmtl.Numerics;

namespace Ntkmtl.Differentiation;

/// <summary>What the runs of a trunk reach besides the shared parameters. It is usually nothing.</summary>
internal sealed class TrunkLeaves(LeafIndex index)
{
    /// <summary>Leaves outside the model, such as an input. They get the gradient under the trunk's weights.</summary>
    public Tensor[] Upstream { get; private set; } = [];

    /// <summary>The heads' parameters among them. A task reaches those through the trunk.</summary>
    public Parameter[] OfHeads { get; private set; } = [];

    public void Add(IReadOnlyList<Tensor> result)
    {
        if (!AutogradGraph.IsReadable)
        {
            return;
        }

        // A view whose base was filled in place learns of its graph only when an operation uses it.
        IEnumerable<Tensor> current = result.Where(z => z.requires_grad).Select(z => z.transpose(0, 0));
        Tensor[] found = index.OthersIn(AutogradGraph.Walk(current, []), except: [.. Upstream, .. OfHeads]);
        if (found.Length > 0)
        {
            Upstream = [.. Upstream, .. found.Where(leaf => leaf is not Parameter)];
            OfHeads = [.. OfHeads, .. found.OfType<Parameter>()];
        }
    }
}
