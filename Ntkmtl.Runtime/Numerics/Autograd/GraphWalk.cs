using System.Runtime.InteropServices;

namespace Ntkmtl.Numerics;

/// <summary>What <see cref="AutogradGraph.Walk"/> met.</summary>
internal sealed class GraphWalk
{
    /// <summary>The leaves by their identity, in the order in which they were met.</summary>
    public Dictionary<nint, Leaf> Leaves { get; } = [];

    /// <summary>The operations above the cuts.</summary>
    public HashSet<nint> Nodes { get; } = [];

    public bool MeetsCut { get; set; }
}

/// <summary>A tensor at the bottom of a graph, by a handle that is only borrowed.</summary>
internal readonly struct Leaf(nint handle)
{
    /// <inheritdoc cref="Tensors.Identity"/>
    public nint Identity { get; } = Marshal.ReadIntPtr(handle);

    /// <summary>A wrapper of its own for the same native tensor, in the current dispose scope.</summary>
    public Tensor Wrap()
    {
        Tensor borrowed = Tensor.UnsafeCreateTensor(handle);
        try
        {
            return borrowed.alias();
        }
        finally
        {
            borrowed.DetachFromDisposeScope().DecoupleFromNativeHandle();
        }
    }
}
