namespace Ntkmtl.Tables;

/// <summary>The sizes past which a table is refused. Messages leave out the file's name, as all inside the reader do.</summary>
internal sealed record TableLimits
{
    public static TableLimits Default { get; } = new();

    /// <summary>Lines of a text file, empty ones included, or rows of any other.</summary>
    public int Rows { get; init; } = 100_000_000;

    public int Columns { get; init; } = 100_000;

    public long Cells { get; init; } = 2_000_000_000;

    /// <summary>Different values in one categorical column.</summary>
    public int Categories { get; init; } = 1_000_000;

    public int LineBytes { get; init; } = 8_000_000;

    public long UnpackedBytes { get; init; } = 16_000_000_000;

    /// <summary>Past <see cref="AlwaysUnpackedBytes"/>, a file may unpack to this many times its size.</summary>
    public int PackingRatio { get; init; } = 500;

    public long AlwaysUnpackedBytes { get; init; } = 250_000_000;

    /// <summary>The most that the columns may take. The rest is for buffers, labels and the caller.</summary>
    public long MemoryBytes { get; init; } = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 4 * 3;

    public void CheckColumns(int columns)
    {
        if (columns > Columns)
        {
            throw new TableException($"the table has more than {Columns} columns, which is the limit. Save fewer columns.");
        }
    }

    public void CheckRows(long rows, int columns = 0)
    {
        if (rows > Rows)
        {
            throw new TableException($"the file has more than {Rows} rows, which is the limit. Use a sample of them.");
        }

        if (rows * columns > Cells)
        {
            throw new TableException($"the table has more than {Cells} cells, which is the limit. Use fewer rows or columns.");
        }
    }

    /// <summary>Checks a table of so many rows, each with its source line and so many four-byte values.</summary>
    public void CheckMemory(long rows, int values)
    {
        if (rows * (values + 1) * sizeof(float) > MemoryBytes)
        {
            throw new TableException(
                $"the table needs more than the {MemoryBytes / 1_000_000} MB of memory that it may take. "
                + $"Use fewer rows, leave columns out with {TableSetting.Ignore}, or allow the process more memory.");
        }
    }

    public void CheckUnpacked(double unpacked, long packed)
    {
        var most = Math.Min(UnpackedBytes, Math.Max(AlwaysUnpackedBytes, packed * PackingRatio));
        if (unpacked > most)
        {
            throw new TableException(
                $"the file unpacks to more than {most / 1_000_000} MB, the limit for its size. "
                + "If it is sound, unpack it or save it as plain CSV.");
        }
    }
}
