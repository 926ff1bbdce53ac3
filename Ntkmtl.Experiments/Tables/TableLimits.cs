namespace Ntkmtl.Experiments.Tables;

/// <summary>The sizes past which a table is refused.</summary>
internal sealed record TableLimits
{
    public static TableLimits Default { get; } = new();

    public int Rows { get; init; } = 100_000_000;

    public int Columns { get; init; } = 100_000;

    /// <summary>Different values in one categorical column.</summary>
    public int Categories { get; init; } = 1_000_000;
}
