using Ntkmtl.Numerics;

namespace Ntkmtl.Differentiation;

/// <summary>Sorts the leaves that a walk of the graph has met by whose they are.</summary>
/// <param name="shared">The trainable shared parameters.</param>
/// <param name="ofHeads">Lists those of all heads. Like the next, it is asked only when a leaf needs it.</param>
/// <param name="outside">Lists those that must get no gradient.</param>
internal sealed class LeafIndex(Parameter[] shared, Func<Parameter[]> ofHeads, Func<IEnumerable<Parameter>> outside)
{
    private readonly HashSet<nint> ignored = [];

    private HashSet<nint> SharedIdentities => field ??= [.. shared.Select(Tensors.Identity)];

    /// <summary>Every leaf that is not shared, as far as met or declared. It is null for one that gets no gradient.</summary>
    private Dictionary<nint, Tensor?> Others => field ??= ListDeclared();

    /// <summary>Whether a leaf has been met that the model does not declare.</summary>
    public bool HasMetForeign { get; private set; }

    public void Ignore(IEnumerable<Tensor> leaves) => ignored.UnionWith(leaves.Select(Tensors.Identity));

    public bool MeetsShared(GraphWalk walk) => walk.Leaves.Keys.Any(SharedIdentities.Contains);

    /// <summary>
    /// The walk's leaves that get a gradient, but for the shared and the given ones. Declared ones are parameters.
    /// </summary>
    public Tensor[] OthersIn(GraphWalk walk, IEnumerable<Tensor> except)
    {
        bool IsOpen(Leaf leaf) => !SharedIdentities.Contains(leaf.Identity) && !ignored.Contains(leaf.Identity);
        Leaf[] open = [.. walk.Leaves.Values.Where(IsOpen)];
        if (open.Length == 0)
        {
            return [];
        }

        return [.. open.ExceptBy(except.Select(Tensors.Identity), leaf => leaf.Identity).Select(Resolve).OfType<Tensor>()];
    }

    private Tensor? Resolve(Leaf leaf)
    {
        if (!Others.TryGetValue(leaf.Identity, out Tensor? tensor))
        {
            // A leaf may have been frozen since the graph was built.
            Tensor wrapper = leaf.Wrap();
            Others[leaf.Identity] = tensor = wrapper.requires_grad ? wrapper : null;
            HasMetForeign |= tensor is not null;
        }

        return tensor;
    }

    private Dictionary<nint, Tensor?> ListDeclared()
    {
        Dictionary<nint, Tensor?> declared = ofHeads().ToDictionary(Tensors.Identity, Tensor? (parameter) => parameter);
        foreach (Parameter parameter in outside())
        {
            declared.TryAdd(parameter.Identity(), null);
        }

        return declared;
    }
}
