namespace Ntkmtl.Numerics;

/// <summary>Reads which leaves a tensor was computed from, at no pass and with no effect on the graph.</summary>
internal static class AutogradGraph
{
    /// <summary>With this <see cref="AppContext"/> switch on, the graph is never read.</summary>
    public const string OffSwitch = "Ntkmtl.DoNotReadAutogradGraph";

    private static readonly Lazy<NodeLayout?> Layout = new(NodeLayout.Find);

    /// <summary>Nothing else here may be called where this is false.</summary>
    public static bool IsReadable => !(AppContext.TryGetSwitch(OffSwitch, out bool off) && off) && Layout.Value is not null;

    /// <summary>The node that computed a tensor, or 0 for a leaf. Changing the tensor in place gives it another.</summary>
    public static nint NodeOf(Tensor tensor) => Layout.Value!.NodeOf(tensor);

    /// <summary>
    /// Follows the graph down from some tensors, but not past the cuts. The tensors must outlive the result's use.
    /// </summary>
    public static GraphWalk Walk(IEnumerable<Tensor> from, Tensor[] cuts)
    {
        NodeLayout layout = Layout.Value!;
        nint[] cutNodes = Array.ConvertAll(cuts, layout.NodeOf), cutIdentities = Array.ConvertAll(cuts, Tensors.Identity);
        var walk = new GraphWalk();
        Stack<nint> pending = new();

        void MeetLeaf(Leaf leaf)
        {
            if (cutIdentities.Contains(leaf.Identity))
            {
                walk.MeetsCut = true;
                return;
            }

            walk.Leaves.TryAdd(leaf.Identity, leaf);
        }

        void MeetNode(nint node)
        {
            if (cutNodes.Contains(node))
            {
                walk.MeetsCut = true;
            }
            else if (layout.IsLeaf(node))
            {
                MeetLeaf(new Leaf(layout.LeafHandle(node)));
            }
            else if (walk.Nodes.Add(node))
            {
                pending.Push(node);
            }
        }

        foreach (Tensor tensor in from.Where(tensor => tensor.requires_grad))
        {
            if (layout.NodeOf(tensor) is var node and not 0)
            {
                MeetNode(node);
            }
            else
            {
                MeetLeaf(new Leaf(tensor.Handle));
            }
        }

        while (pending.TryPop(out nint node))
        {
            for (int i = 0, count = layout.EdgeCount(node); i < count; i++)
            {
                if (layout.Edge(node, i) is var next and not 0)
                {
                    MeetNode(next);
                }
            }
        }

        return walk;
    }
}
