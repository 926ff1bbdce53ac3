namespace Ntkmtl.Experiments.Benchmarks;

/// <summary>Where a benchmark's data is, and how it departs from the paper.</summary>
internal sealed record BenchmarkRequest(string Path)
{
    /// <summary>The width of the first layer, which is 64 in all of the paper's networks.</summary>
    public const int PaperWidth = 64;

    public int Width { get; init; } = PaperWidth;

    /// <summary>The number of examples to use over all splits, which keep their proportions; null for all.</summary>
    public int? Subset { get; init; }

    /// <summary>The examples to use of those that there are.</summary>
    public int Used(int available) => Subset > available
        ? throw new InputException($"{Path}: --subset {Subset} is more than the {available} examples here. Give a smaller one.")
        : Subset ?? available;
}
