namespace Ntkmtl.Differentiation;

/// <summary>A representation as a head reads it.</summary>
/// <param name="Representation">The trunk's side of the cut.</param>
/// <param name="Cuts">The head's side, for each of its tensors. δ is the gradient there.</param>
/// <param name="Read">What the head is called with: the cuts, and any tensors that need none.</param>
internal sealed record HeadInput(Representation Representation, Tensor[] Cuts, Tensor[] Read)
{
    /// <summary>For a head that is known to read nothing else: the graph ends at the cut.</summary>
    public static HeadInput Severed(Representation representation)
    {
        Tensor[] cuts = Array.ConvertAll(representation.Tensors, z => z.detach().requires_grad_());
        return new HeadInput(representation, cuts, cuts);
    }

    /// <summary>
    /// For any other head: the cut is only marked, by a view. The head may then differentiate through the trunk, and whether
    /// anything goes around the cut is read from the graph afterwards.
    /// </summary>
    /// <param name="representation">The tensors to mark.</param>
    /// <param name="result">All that the head reads, with those among it.</param>
    public static HeadInput Marked(Representation representation, Tensor[] result)
    {
        Tensor[] cuts = Array.ConvertAll(representation.Tensors, Mark);
        Tensor CutOf(Tensor tensor) =>
            Array.FindIndex(representation.Tensors, z => ReferenceEquals(z, tensor)) is var place and >= 0 ? cuts[place] : tensor;
        return new HeadInput(representation, cuts, Array.ConvertAll(result, CutOf));
    }

    /// <summary>Behind a frozen trunk there is no graph to keep, but δ is still wanted.</summary>
    private static Tensor Mark(Tensor z)
    {
        if (!z.requires_grad)
        {
            return z.detach().requires_grad_();
        }

        return z.is_sparse ? z.clone() : z.view(z.shape);
    }
}
