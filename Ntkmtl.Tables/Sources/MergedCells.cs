using ExcelDataReader;

namespace Ntkmtl.Tables.Sources;

/// <summary>
/// Gives the value of a merged cell to each row that it spans. It stays in its first column, for what spans columns is a
/// title or a remark.
/// </summary>
internal sealed class MergedCells(IEnumerable<CellRange> ranges)
{
    private readonly ILookup<int, CellRange> byFirstRow =
        ranges.Where(range => range.ToRow > range.FromRow).ToLookup(range => range.FromRow);

    private readonly List<(CellRange Range, object? Value)> open = [];

    /// <summary>Takes each row in turn, counted from 0.</summary>
    public void Fill(int row, object?[] cells)
    {
        open.RemoveAll(cell => cell.Range.ToRow < row);

        // A row with nothing of its own only makes the row above taller.
        if (open.Count > 0 && cells.Any(cell => cell is not null))
        {
            open.ForEach(cell => cells[cell.Range.FromColumn] = cell.Value);
        }

        foreach (var range in byFirstRow[row].Where(range => range.FromColumn >= 0 && range.FromColumn < cells.Length))
        {
            open.Add((range, cells[range.FromColumn]));
        }
    }
}
