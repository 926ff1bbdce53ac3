namespace Ntkmtl.Differentiation;

/// <summary>A representation as a head reads it.</summary>
/// <param name="Representation">The trunk's side of the cut.</param>
/// <param name="Marks">The head's side, for each of its tensors. A walk of the head's graph ends there.</param>
/// <param name="Cuts">For each mark, the tensor whose gradient is δ.</param>
/// <param name="Read">What the head is called with: the marks, and any tensors that need none.</param>
internal sealed record HeadInput(Representation Representation, Tensor[] Marks, Tensor[] Cuts, Tensor[] Read)
{
    /// <summary>For hand-written losses, which have read the user's tensor already.</summary>
    public static HeadInput Given(Tensor z) => new(new Representation(z), [z], [z], [z]);

    /// <summary>For a head that is known to read nothing else: the graph ends at the cut.</summary>
    public static HeadInput Severed(Representation representation)
    {
        Tensor[] cuts = Array.ConvertAll(representation.Tensors, z => z.detach().requires_grad_());
        return new HeadInput(representation, cuts, cuts, cuts);
    }

    /// <summary>
    /// For any other head: the cut is only marked. The head may then differentiate through the trunk, and whether anything goes
    /// around the cut is read from the graph afterwards.
    /// </summary>
    /// <param name="representation">The tensors to mark.</param>
    /// <param name="result">All that the head reads, with those among it.</param>
    public static HeadInput Marked(Representation representation, Tensor[] result)
    {
        (Tensor Mark, Tensor Cut)[] pairs = Array.ConvertAll(representation.Tensors, Mark);
        Tensor MarkOf(Tensor tensor)
        {
            int place = Array.FindIndex(representation.Tensors, z => ReferenceEquals(z, tensor));
            return place >= 0 ? pairs[place].Mark : tensor;
        }

        Tensor[] marks = Array.ConvertAll(pairs, pair => pair.Mark), cuts = Array.ConvertAll(pairs, pair => pair.Cut);
        return new HeadInput(representation, marks, cuts, Array.ConvertAll(result, MarkOf));
    }

    private static (Tensor Mark, Tensor Cut) Mark(Tensor z)
    {
        // Behind a frozen trunk there is no graph to keep, but δ is still wanted.
        if (!z.requires_grad || z.is_sparse)
        {
            Tensor own = z.requires_grad ? z.clone() : z.detach().requires_grad_();
            return (own, own);
        }

        // A zero that is added has z's gradient, and as a leaf it takes each head's δ without a copy.
        Tensor zero = zeros([], z.dtype, z.device).expand(z.shape).requires_grad_();
        return (z + zero, zero);
    }
}
