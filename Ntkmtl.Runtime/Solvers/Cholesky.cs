namespace Ntkmtl.Solvers;

/// <summary>A factor L·Lᵀ that grows and shrinks by rows, as an active set does, without allocating.</summary>
internal sealed class Cholesky(int capacity)
{
    private readonly double[] lower = new double[capacity * capacity];

    /// <summary>The rows in use. Lower it to drop the last ones.</summary>
    public int Count { get; set; }

    /// <summary>
    /// Adds a row, from the new column after <see cref="Forward"/> and the diagonal entry less that column's square.
    /// </summary>
    public void Append(ReadOnlySpan<double> column, double remainder)
    {
        column[..Count].CopyTo(lower.AsSpan(Count * capacity));
        lower[(Count * capacity) + Count] = Math.Sqrt(remainder);
        Count++;
    }

    /// <summary>Replaces x by L⁻¹x, and returns the result's square.</summary>
    public double Forward(Span<double> x)
    {
        for (int i = 0; i < Count; i++)
        {
            x[i] = (x[i] - Vectors.Dot(lower.AsSpan(i * capacity, i), x)) / lower[(i * capacity) + i];
        }

        return Vectors.Dot(x[..Count], x);
    }

    /// <summary>Replaces x by L⁻ᵀx.</summary>
    public void Backward(Span<double> x)
    {
        for (int i = Count - 1; i >= 0; i--)
        {
            x[i] /= lower[(i * capacity) + i];
            Vectors.AddScaled(x[..i], -x[i], lower.AsSpan(i * capacity, i));
        }
    }
}
