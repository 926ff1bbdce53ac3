using System.Runtime.InteropServices;

namespace Ntkmtl.Collectives;

/// <summary>
/// The processes that each hold a run of one batch's rows, in rank order. It is all that the engine knows of them. Every rank
/// must make the same calls in the same order, so a branch that leads to a call may depend only on values that came from one.
/// Any call throws if another rank has failed.
/// </summary>
internal abstract class Ranks
{
    /// <summary>A span, and a count in MPI, end at 2³¹.</summary>
    private const long LargestMessage = 1 << 26;

    /// <summary>One process is a job of one rank.</summary>
    public static Ranks Alone { get; } = new SingleRank();

    public abstract int Count { get; }

    /// <summary>Replaces the values by their sums over all ranks.</summary>
    public abstract void Sum(Span<double> values);

    /// <inheritdoc cref="Sum(Span{double})"/>
    public abstract void Sum(Span<float> values);

    /// <summary>Replaces the values by their sums over the lower ranks.</summary>
    public abstract void SumBefore(Span<double> values);

    /// <summary>Replaces the bytes by rank 0's.</summary>
    public abstract void Broadcast(Span<byte> bytes);

    /// <summary>Throws on all ranks, quoting the first line that differs, unless all pass the same text.</summary>
    public abstract void Agree(string lines);

    /// <summary>Makes the call that the other ranks are in, or come to next, throw this error.</summary>
    public abstract void Fail(Exception error);

    public bool Any(bool condition)
    {
        Span<double> count = [condition ? 1 : 0];
        Sum(count);
        return count[0] > 0;
    }

    /// <summary>Rank 0's values, however many the others pass.</summary>
    public T[] FromRankZero<T>(ReadOnlySpan<T> values)
        where T : unmanaged
    {
        Span<int> length = [values.Length];
        Broadcast(MemoryMarshal.AsBytes(length));
        T[] result = length[0] == values.Length ? values.ToArray() : new T[length[0]];
        Broadcast(MemoryMarshal.AsBytes(result.AsSpan()));
        return result;
    }

    /// <summary>Overwrites a tensor with rank 0's.</summary>
    public void Broadcast(Tensor tensor)
    {
        using var scope = NewDisposeScope();
        tensor.detach().copy_(OnHost(tensor, piece => Broadcast(piece.bytes)));
    }

    /// <summary>
    /// The sum of a tensor, which may be overwritten. Sixteen-bit floats are summed as float32, and come back so.
    /// </summary>
    public virtual Tensor Sum(Tensor tensor) => OnHost(tensor.AtLeastFloat32(), piece =>
    {
        if (piece.dtype == ScalarType.Float64)
        {
            Sum(MemoryMarshal.Cast<byte, double>(piece.bytes));
        }
        else
        {
            Sum(MemoryMarshal.Cast<byte, float>(piece.bytes));
        }
    });

    /// <summary>The sums of several tensors, in one message. They are left as they are.</summary>
    public virtual Tensor[] Sum(Tensor[] tensors)
    {
        Tensor flat = Sum(cat([.. tensors.Select(tensor => tensor.reshape(-1))]));
        return [.. flat.split([.. tensors.Select(tensor => tensor.numel())]).Select((sum, i) => sum.view(tensors[i].shape))];
    }

    /// <summary>The sum of the ranks' terms of a gradient, in one message. An entry is null only where it is so on all.</summary>
    public virtual SummedGradient Sum(Parameter[] parameters, Tensor?[] ownTerm)
    {
        if (parameters.Length == 0)
        {
            return new SummedGradient([]);
        }

        using var scope = NewDisposeScope();
        ScalarType type = parameters.Any(each => each.dtype == ScalarType.Float64) ? ScalarType.Float64 : ScalarType.Float32;
        Tensor[] terms = [.. parameters.Select((each, i) => ownTerm[i]?.to(type) ?? zeros(each.shape, type, each.device))];
        Tensor reachedHere = Array.ConvertAll(ownTerm, term => term is null ? 0.0 : 1).Like(terms[0]);
        Tensor[] sums = Sum([.. terms, reachedHere]);
        double[] reachedBy = sums[^1].ToDoubles();
        return new SummedGradient([.. reachedBy.Select((ranks, i) => ranks > 0 ? sums[i].MoveToOuterDisposeScope() : null)]);
    }

    /// <summary>All ranks' rows of a matrix.</summary>
    public virtual Tensor Gather(Tensor rows, Shard shard)
    {
        long rowsAfter = shard.Total - shard.Offset - rows.size(0);
        return Sum(nn.functional.pad(rows, [0, 0, shard.Offset, rowsAfter]));
    }

    /// <summary>The shard of each of some row counts.</summary>
    public Shard[] Locate(IEnumerable<long> rows)
    {
        double[] totals = [.. rows.Select(count => (double)count)], offsets = [.. totals];
        Sum(totals);
        SumBefore(offsets);
        return [.. offsets.Zip(totals, (offset, total) => new Shard((long)offset, (long)total))];
    }

    private static Tensor OnHost(Tensor tensor, Action<Tensor> exchange)
    {
        Tensor host = tensor.detach().cpu().contiguous();
        for (long start = 0; start < host.numel(); start += LargestMessage)
        {
            exchange(host.view(-1).narrow(0, start, Math.Min(LargestMessage, host.numel() - start)));
        }

        return host.to(tensor.device);
    }
}
