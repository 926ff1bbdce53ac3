namespace Ntkmtl.Differentiation;

/// <summary>
/// The tensors of the trunk's result that some heads read: z. Where there are several, the statistics see them side by side as
/// one, and δ has that shape.
/// </summary>
internal sealed class Representation(params Tensor[] tensors)
{
    /// <summary>The tensors as the trunk returned them, with its graph.</summary>
    public Tensor[] Tensors => tensors;

    /// <summary>The number of rows, or null unless all its tensors have the same.</summary>
    public long? Rows => tensors.All(z => z.ndim > 0 && z.size(0) == tensors[0].size(0)) ? tensors[0].size(0) : null;

    /// <summary>z without its graph.</summary>
    public Tensor Values() => Join([.. tensors.Select(z => z.detach())])!;

    public Tensor Zeros() => zeros_like(Values());

    /// <summary>One tensor from a gradient for each of <see cref="Tensors"/>. Null is zero.</summary>
    public Tensor? Join(Tensor?[] pieces)
    {
        if (tensors.Length == 1 || Array.TrueForAll(pieces, piece => piece is null))
        {
            return pieces[0];
        }

        bool byRows = Rows is not null;
        Tensor Flat(Tensor piece) => byRows ? piece.AsRows() : piece.reshape(-1);
        return cat([.. pieces.Select((piece, i) => Flat(piece ?? zeros_like(tensors[i])))], -1);
    }

    /// <summary>Undoes <see cref="Join"/>.</summary>
    public Tensor[] Split(Tensor joined)
    {
        if (tensors.Length == 1)
        {
            return [joined];
        }

        int skipped = joined.ndim == 2 ? 1 : 0;
        long[] widths = Array.ConvertAll(tensors, z => Shapes.Elements(z.shape.AsSpan(skipped)));
        return [.. joined.split(widths, -1).Zip(tensors, (piece, z) => piece.reshape(z.shape).to(z.dtype))];
    }
}
