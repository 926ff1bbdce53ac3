using Ntkmtl.Binding;

namespace Ntkmtl.Differentiation;

/// <summary>
/// What the trunk returns, and the inputs that heads get from it. Each run waits until a head reads it, so that what the trunk
/// leaves in a field belongs to that head's rows.
/// </summary>
/// <param name="runs">How many runs there are.</param>
/// <param name="run">Makes one of them.</param>
/// <param name="isParameterFree">Tells a tensor that has a graph but no shared parameter behind it.</param>
internal sealed class TrunkResults(int runs, Func<int, IReadOnlyList<Tensor>> run, Func<Tensor, bool> isParameterFree)
{
    private readonly IReadOnlyList<Tensor>?[] results = new IReadOnlyList<Tensor>?[runs];
    private readonly Dictionary<HeadSource, Representation> representations = [];
    private readonly Dictionary<HeadSource, HeadInput> marked = [];

    /// <summary>Every tensor of the runs so far.</summary>
    public IEnumerable<Tensor> All => results.SelectMany(result => result ?? []);

    public IEnumerable<Tensor> Cuts => marked.Values.SelectMany(input => input.Cuts);

    public Tensor[] Read(HeadSource source)
    {
        IReadOnlyList<Tensor> result = results[source.Run] ??= run(source.Run);
        return source.Position is { } position ? [result[position]] : [.. result];
    }

    /// <summary>
    /// Where an objective is cut: at the heads' mark if they all have the same. Else any cut will do, since the objective either
    /// goes around it or does not reach the trunk at all. It is null in a model without heads.
    /// </summary>
    public HeadInput? InputOfObjectives()
    {
        if (marked.Count == 1)
        {
            return marked.Values.Single();
        }

        Representation? any = representations.Values.FirstOrDefault(representation => representation.Tensors.Length > 0);
        return any is null ? null : HeadInput.Severed(any);
    }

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
