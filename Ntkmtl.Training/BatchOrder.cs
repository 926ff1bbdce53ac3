using Ntkmtl.Training.Runs;

namespace Ntkmtl.Training;

/// <summary>Cuts rows into batches.</summary>
internal static class BatchOrder
{
    /// <summary>Some methods cut a batch in three, and batch norm needs two rows.</summary>
    public const int SmallestBatch = 3;

    public static IReadOnlyList<ReadOnlyMemory<int>> Shuffled(int rows, TrainingSettings settings, int epoch) =>
        Cut(new RandomStream(settings.Seed, Draw.Order, epoch).Permutation(rows), settings.BatchSize);

    public static IReadOnlyList<ReadOnlyMemory<int>> InOrder(int rows, int batchSize) =>
        Cut([.. Enumerable.Range(0, rows)], batchSize);

    private static List<ReadOnlyMemory<int>> Cut(int[] rows, int batchSize)
    {
        List<ReadOnlyMemory<int>> batches = [];
        for (int start = 0; start < rows.Length; start += batches[^1].Length)
        {
            int left = rows.Length - start;

            // Rows that are too few for a batch of their own join the last one.
            bool isLast = left - batchSize < Math.Min(SmallestBatch, batchSize);
            batches.Add(rows.AsMemory(start, isLast ? left : batchSize));
        }

        return batches;
    }
}
