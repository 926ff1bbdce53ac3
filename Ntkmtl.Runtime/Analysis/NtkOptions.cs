namespace Ntkmtl.Analysis;

/// <summary>Which kernel to compute, and how much memory that may take.</summary>
public sealed record NtkOptions
{
    /// <summary>Whether the heads' own parameters count too. By default only the shared ones do, as in the paper.</summary>
    public bool IncludeHeads { get; init; }

    /// <summary>Keeps at most this many outputs of each task, drawn at random. By default all are kept.</summary>
    public int? OutputsPerTask
    {
        get;
        init => field = value is null or > 0 ? value
            : throw new ArgumentOutOfRangeException(nameof(OutputsPerTask), value, "Keep at least one output of each task.");
    }

    /// <summary>Draws the kept outputs, and the vectors that the search for leading eigenvalues starts from.</summary>
    public int Seed { get; init; }

    /// <summary>The bytes that the analysis may hold beside the model and its pass over the batch. The default is 1 GB.</summary>
    public long MemoryBudget
    {
        get;
        init => field = value > 0 ? value
            : throw new ArgumentOutOfRangeException(nameof(MemoryBudget), value, "The budget is a positive number of bytes.");
    } = 1_000_000_000;

    internal void RequireRoom(double bytes, string what, string remedy)
    {
        if (bytes > MemoryBudget)
        {
            throw new InsufficientMemoryException(
                $"{what} would need {Size(bytes)}, but the budget is {Size(MemoryBudget)}. {remedy}");
        }
    }

    private static string Size(double bytes)
    {
        string[] units = ["bytes", "kB", "MB", "GB", "TB", "PB"];
        int unit = Math.Clamp((int)(Math.Log10(bytes) / 3), 0, units.Length - 1);
        return FormattableString.Invariant($"{bytes / Math.Pow(1000, unit):0.##} {units[unit]}");
    }
}
