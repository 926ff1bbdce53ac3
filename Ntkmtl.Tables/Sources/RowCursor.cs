using Ntkmtl.Tables.Cells;

namespace Ntkmtl.Tables.Sources;

/// <summary>Walks the rows of a grid of cells that has no declared header: a CSV file or a sheet.</summary>
internal abstract class RowCursor : IDisposable
{
    /// <summary>Where the row starts in the file, from 1.</summary>
    public int Line { get; protected set; }

    /// <summary>The row's count of cells.</summary>
    public int Count { get; protected set; }

    /// <summary>True for a blank line or an unused row of a sheet, false for separators with nothing between.</summary>
    public abstract bool IsGap { get; }

    public abstract bool MoveNext();

    /// <summary>A cell's text. For a typed cell it is only known to be empty or not.</summary>
    public abstract ReadOnlySpan<char> Text(int column);

    /// <summary>A cell as a string, double, DateTime, TimeSpan, <see cref="Quantity"/> or null.</summary>
    public abstract object? Value(int column);

    public abstract void Send(int column, CellSink sink, RowPlace place);

    public abstract void Dispose();

    /// <summary>The first column from this one on that is not blank, or -1.</summary>
    public int FirstFilled(int from = 0)
    {
        for (var column = from; column < Count; column++)
        {
            if (!Names.Trim(Text(column)).IsEmpty)
            {
                return column;
            }
        }

        return -1;
    }

    public object?[] Values() => [.. Enumerable.Range(0, Count).Select(Value)];

    /// <summary>The first rows that hold anything, from a given line on.</summary>
    public List<HeadRow> ReadHead(int fromLine)
    {
        const int MostRows = 200, FewestRows = 12, MostCells = 200_000;
        var (rows, cells) = (new List<HeadRow>(), 0);
        while (rows.Count < (cells < MostCells ? MostRows : FewestRows) && MoveNext())
        {
            if (Line >= fromLine && FirstFilled() >= 0)
            {
                rows.Add(new HeadRow(Line, Values()));
                cells += Count;
            }
        }

        return rows;
    }
}
