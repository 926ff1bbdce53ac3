namespace Ntkmtl.Sharing;

/// <summary>Gives each choice's share of a blend: as [rows, choices], or as [1, choices] if all rows have the same.</summary>
internal abstract class Gate(string name) : nn.Module<Tensor, Tensor>(name)
{
    /// <summary>What each row adds to the task's loss, if anything.</summary>
    public virtual Tensor? Penalty(Tensor stream) => null;

    /// <summary>The stream as a matrix for this layer.</summary>
    protected static Tensor RowsFor(Linear layer, Tensor stream)
    {
        long inputs = layer.weight.size(1);
        if (stream.ndim == 0 || Shapes.Elements(stream.shape.AsSpan(1)) != inputs || !stream.is_floating_point())
        {
            throw new ArgumentException(
                $"A gate was made for {inputs} floating-point inputs in each row, but got {stream.dtype} " +
                $"{Shapes.Text(stream.shape)}.");
        }

        return stream.AsRows();
    }
}
