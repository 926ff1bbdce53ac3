using Ntkmtl.Training;

namespace Ntkmtl.Problems.Benchmarks;

/// <summary>Where a benchmark's data is, and how it departs from the paper.</summary>
internal sealed record BenchmarkRequest(string Path)
{
    /// <summary>The width of the first layer, which is 64 in all of the paper's networks.</summary>
    public const int PaperWidth = 64;

    /// <summary>Beyond this, MTAN's optimiser state outgrows a checkpoint.</summary>
    public const int LargestWidth = 128;

    public int Width { get; init; } = PaperWidth;

    /// <summary>The number of examples to use over all splits, which keep their proportions; null for all.</summary>
    public int? Subset { get; init; }

    /// <summary>The examples to use of those that there are.</summary>
    public int Used(int available)
    {
        if (Subset > available)
        {
            throw new InputException(
                $"{Path}: {ProblemSetting.Subset} {Subset} is more than the {available} examples here. Give a smaller one.");
        }

        return Subset ?? available;
    }

    /// <summary>Thins out splits that the data set fixes, at even distances. A split keeps two examples if it has them.</summary>
    public T[][] Thin<T>(T[][] splits)
    {
        int available = splits.Sum(split => split.Length), used = Used(available);
        return Array.ConvertAll(splits, split =>
        {
            int kept = Math.Max(Math.Min(2, split.Length), (int)Math.Round((double)split.Length * used / available));
            return Enumerable.Range(0, kept).Select(index => split[(long)index * split.Length / kept]).ToArray();
        });
    }
}
