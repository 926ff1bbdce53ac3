namespace Ntkmtl.Collectives;

/// <summary>One of <paramref name="Count"/> runs of rows, cut as <c>tensor_split</c> cuts them.</summary>
/// <param name="Index">Which run.</param>
/// <param name="Count">How many runs. A part's loss is this many times its rows' share of the whole.</param>
internal readonly record struct BatchPart(int Index, int Count)
{
    public static BatchPart Whole => new(0, 1);

    /// <summary>Set where the tensors hold only one rank's rows: the runs are still those of the global batch.</summary>
    public Shard? Shard { get; init; }

    public static IEnumerable<BatchPart> All(int count) =>
        Enumerable.Range(0, count).Select(index => new BatchPart(index, count));

    public (long Start, long Length) Rows(long rows)
    {
        var (offset, total) = Shard ?? new Shard(0, rows);
        long length = total / Count, longer = total % Count;
        long Start(int index) => Math.Clamp((index * length) + Math.Min(index, longer) - offset, 0, rows);
        return (Start(Index), Start(Index + 1) - Start(Index));
    }

    public Tensor Slice(Tensor tensor)
    {
        var (start, length) = Rows(tensor.size(0));
        return tensor.narrow(0, start, length);
    }

    /// <summary>Turns a gradient of the whole loss into this part's, where rows are independent.</summary>
    public Tensor Restrict(Tensor gradient)
    {
        if (Count == 1)
        {
            return gradient;
        }

        Tensor restricted = zeros_like(gradient);
        Slice(restricted).add_(Slice(gradient), alpha: Count);
        return restricted;
    }
}
