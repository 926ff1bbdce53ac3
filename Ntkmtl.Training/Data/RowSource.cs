using System.Collections.Concurrent;
using Ntkmtl.Binding;
using static TorchSharp.torch;

namespace Ntkmtl.Training.Data;

/// <summary>Cuts one part of a store into batches. The largest set of rows decides the length of an epoch.</summary>
internal sealed class RowSource(IRowStore store, RandomSplit division, Split part) : DataSource
{
    private readonly ConcurrentDictionary<int, int[]> rowsByLength = [];

    public IRowStore Store => store;

    public override SourceSize Measure(nn.Module model, Split split)
    {
        int[] lengths = store.Lengths(model);
        if (lengths.Length == 0 || lengths.Contains(0))
        {
            throw new InputException($"The {NameOf(split)} data has no rows.");
        }

        return new SourceSize(lengths.Max(length => RowsOf(length).Length));
    }

    // A held-out part of a store is known by its division, as the training part has the store's digest.
    public override string Digest(nn.Module model) =>
        FormattableString.Invariant($"{division.Validation} {division.Test} {division.Seed} ")
        + (part == Split.Training ? store.Digest(model) : "");

    public override bool HasNonFiniteInput(nn.Module model) => store is TensorStore tensors && tensors.HasNonFiniteInput(model);

    public override IEnumerable<(BoundBatch Batch, int Count)> Read(nn.Module model, Pass pass)
    {
        Dictionary<int, int[]> sets = store.Lengths(model).ToDictionary(length => length, length => Ordered(length, pass));
        int most = sets.Values.Max(rows => rows.Length);
        IReadOnlyList<ReadOnlyMemory<int>> places = BatchOrder.InOrder(most, pass.BatchSize);

        // No set may be empty in a batch, and a held-out row counts once.
        int count = pass.IsHeldOut ? Math.Min(places.Count, sets.Values.Min(rows => rows.Length)) : places.Count;
        for (int step = pass.Taken; step < count; step++)
        {
            using var scope = NewDisposeScope();
            Dictionary<int, long[]> rows = sets.ToDictionary(
                set => set.Key,
                set => Own(pass.IsHeldOut ? EvenPart(set.Value, step, count) : Cycled(set.Value, places[step].Span), pass));
            yield return (store.Take(model, rows, pass), count);
        }
    }

    private static int[] EvenPart(int[] rows, long part, int parts) =>
        rows[(int)(rows.Length * part / parts)..(int)(rows.Length * (part + 1) / parts)];

    /// <summary>A smaller set starts again when it runs out, but gives no row twice in a batch.</summary>
    private static int[] Cycled(int[] rows, ReadOnlySpan<int> places) =>
        Array.ConvertAll(places[..Math.Min(places.Length, rows.Length)].ToArray(), place => rows[place % rows.Length]);

    private static long[] Own(int[] rows, Pass pass)
    {
        var (start, length) = pass.Share?.Of(rows.Length) ?? (0, rows.Length);
        return Array.ConvertAll(rows[start..(start + length)], row => (long)row);
    }

    private int[] RowsOf(int length) => rowsByLength.GetOrAdd(length, all => division.Rows(part, all));

    private int[] Ordered(int length, Pass pass)
    {
        int[] rows = RowsOf(length);
        if (pass.IsHeldOut)
        {
            return rows;
        }

        return Array.ConvertAll(new RandomStream(pass.Seed, Draw.Order, pass.Epoch).Permutation(rows.Length), at => rows[at]);
    }
}
