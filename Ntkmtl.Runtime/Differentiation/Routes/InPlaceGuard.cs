using Ntkmtl.Numerics;

namespace Ntkmtl.Differentiation;

/// <summary>Notices a head that overwrites what it reads, which the heads after it would see.</summary>
internal readonly struct InPlaceGuard(string head, Tensor[] read)
{
    private readonly nint[] before = Nodes(read);

    public void Verify()
    {
        if (!before.SequenceEqual(Nodes(read)))
        {
            throw new InvalidOperationException(
                $"Head '{head}' changes the representation by an in-place operation, but the other heads read it too. " +
                "Let it work on a copy.");
        }
    }

    /// <summary>Where the graph cannot be read, every such head is on the general route, which follows the change.</summary>
    private static nint[] Nodes(Tensor[] tensors) =>
        AutogradGraph.IsReadable ? Array.ConvertAll(tensors, AutogradGraph.NodeOf) : [];
}
