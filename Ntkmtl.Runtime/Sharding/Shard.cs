namespace Ntkmtl.Sharding;

/// <summary>Where one rank's rows lie in the global batch.</summary>
/// <param name="Offset">The rows of the lower ranks.</param>
/// <param name="Total">The rows of all ranks.</param>
internal readonly record struct Shard(long Offset, long Total)
{
    /// <summary>The shard of each of some row counts.</summary>
    public static Shard[] Locate(Ranks ranks, IEnumerable<long> rows)
    {
        double[] totals = [.. rows.Select(count => (double)count)], offsets = [.. totals];
        ranks.Sum(totals);
        ranks.SumBefore(offsets);
        return [.. offsets.Zip(totals, (offset, total) => new Shard((long)offset, (long)total))];
    }

    /// <summary>All ranks' rows of a matrix.</summary>
    public Tensor Gather(Ranks ranks, Tensor rows) =>
        ranks.Sum(nn.functional.pad(rows, [0, 0, Offset, Total - Offset - rows.size(0)]));
}
