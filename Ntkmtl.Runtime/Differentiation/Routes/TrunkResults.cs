using Ntkmtl.Binding;

namespace Ntkmtl.Differentiation;

/// <summary>What the trunk returned, and the inputs that heads get from it.</summary>
/// <param name="results">The result of each run.</param>
/// <param name="isParameterFree">Tells a tensor that has a graph but no shared parameter behind it.</param>
internal sealed class TrunkResults(IReadOnlyList<Tensor>[] results, Func<Tensor, bool> isParameterFree)
{
    private readonly Dictionary<HeadSource, Representation> representations = [];
    private readonly Dictionary<HeadSource, HeadInput> marked = [];

    /// <summary>The one marked input, if all heads that have one read the same.</summary>
    public HeadInput? OnlyMarked => marked.Count == 1 ? marked.Values.Single() : null;

    public Tensor[] Read(HeadSource source) =>
        source.Position is { } position ? [results[source.Run][position]] : [.. results[source.Run]];

    public Representation Representation(HeadSource source)
    {
        if (!representations.TryGetValue(source, out Representation? representation))
        {
            representations[source] = representation = new Representation(ToCut(Read(source)));
        }

        return representation;
    }

    /// <summary>Heads share their marks, so that a loss which passes through another head still arrives at its own cut.</summary>
    public HeadInput Marked(HeadSource source)
    {
        if (!marked.TryGetValue(source, out HeadInput? input))
        {
            marked[source] = input = HeadInput.Marked(Representation(source), Read(source));
        }

        return input;
    }

    /// <summary>Of several tensors, masks, indices and coordinates are no part of the representation.</summary>
    private Tensor[] ToCut(Tensor[] read)
    {
        if (read.Length == 1)
        {
            return read;
        }

        Tensor[] floats =
            [.. read.Where(tensor => tensor.is_floating_point()).Distinct<Tensor>(ReferenceEqualityComparer.Instance)];
        Tensor[] learned = Array.FindAll(floats, tensor => tensor.requires_grad && !isParameterFree(tensor));
        bool isFrozen = !Array.Exists(floats, tensor => tensor.requires_grad);
        return isFrozen ? floats : learned;
    }
}
