using Ntkmtl.Tables.Cells;

namespace Ntkmtl.Tables.Sources;

/// <summary>The table inside a CSV file or a sheet, without its title, its empty rows and its row of totals.</summary>
internal sealed class GridSource : TableSource
{
    private static readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> TotalWords =
        new HashSet<string>(["total", "totals", "grand total", "sum", "summe", "gesamt"], StringComparer.OrdinalIgnoreCase)
            .GetAlternateLookup<ReadOnlySpan<char>>();

    private readonly Func<RowCursor> open;
    private readonly TableOptions options;
    private readonly List<TableNote> notes;
    private readonly int firstDataLine;
    private readonly int fewestCells;

    public GridSource(
        Func<RowCursor> open, string lineWord, bool mayGroupWithPoints, TableOptions options, List<TableNote> notes)
    {
        (this.open, this.options, this.notes) = (open, options, notes);
        (LineWord, MayGroupWithPoints) = (lineWord, mayGroupWithPoints);
        using var cursor = open();
        var head = cursor.ReadHead(options.HeaderLine ?? 1);
        var (first, isHeader) = HeaderFinder.Find(head, options, lineWord);
        Columns = [.. first.Cells.Select(cell => SourceColumn.Named(isHeader ? cell : null))];
        firstDataLine = first.Line + (isHeader ? 1 : 0);
        fewestCells = first.Extent;
        if (first != head[0])
        {
            notes.Add(new(
                $"The table starts at {lineWord} {first.Line}, and what stands above is skipped ({TableSetting.HeaderLine})."));
        }

        if (isHeader && head.FindAll(row => row.Line > first.Line) is [var below, _, ..] rows && MayHoldUnits(below, rows[1..]))
        {
            notes.Add(new(
                $"The first row of data, {lineWord} {below.Line}, has no numbers. If it holds units, delete it.",
                IsWarning: true));
        }

        if (!isHeader && !options.NoHeader)
        {
            notes.Add(new($"There seems to be no header, so the columns are column1 to column{first.Extent}. "
                + $"If {lineWord} {first.Line} names them, use {TableSetting.HeaderLine} {first.Line}.",
                IsWarning: options.Columns is null));
        }
    }

    public override IReadOnlyList<SourceColumn> Columns { get; }

    public override string LineWord { get; }

    public override bool MayGroupWithPoints { get; }

    public override void Scan(CellSink?[] sinks, Action<RowPlace> onRow)
    {
        var rows = 0;
        RowPlace Announce(int line)
        {
            var place = new RowPlace(rows++, line);
            onRow(place);
            return place;
        }

        using var cursor = open();
        var gapsAreRows = options.KeepEmptyRows && (sinks.Length == 1 || cursor is ExcelRows);
        var (gaps, maySeeTotals) = (0, !options.KeepEmptyRows);
        (int Line, object?[] Values)? totals = null;
        while (cursor.MoveNext())
        {
            if (cursor.Line < firstDataLine)
            {
                continue;
            }

            var firstFilled = cursor.FirstFilled();
            if (firstFilled < 0 && (!options.KeepEmptyRows || cursor.IsGap))
            {
                gaps += gapsAreRows ? 1 : 0;
                continue;
            }

            // Gaps, and what looked like totals, turn out to be data only when another row follows.
            for (; gaps > 0; gaps--)
            {
                Announce(cursor.Line - gaps);
            }

            if (totals is var (line, values))
            {
                var held = Announce(line);
                for (var column = 0; column < Math.Min(sinks.Length, values.Length); column++)
                {
                    sinks[column]?.Add(values[column], held);
                }

                totals = null;
            }

            if (firstFilled >= 0)
            {
                CheckWidth(cursor);
            }

            if (maySeeTotals && sinks.Length > 1 && IsTotals(cursor, firstFilled))
            {
                (totals, maySeeTotals) = ((cursor.Line, cursor.Values()), false);
                continue;
            }

            var place = Announce(cursor.Line);
            for (var column = 0; column < Math.Min(sinks.Length, cursor.Count); column++)
            {
                if (sinks[column] is { } sink)
                {
                    cursor.Send(column, sink, place);
                }
            }
        }

        if (totals is { } last)
        {
            notes.Add(new($"The last {LineWord}, {last.Line}, is labelled as a total and is left out.", IsWarning: true));
        }
    }

    // Units above numbers are an error later on. This catches a row that has only blanks or dashes there.
    private static bool MayHoldUnits(HeadRow row, List<HeadRow> later) =>
        row.Count(CellLook.NumberOrDate) == 0 && later.All(other => other.Count(CellLook.NumberOrDate) > 0);

    // Beside its label, a row of totals has nothing but numbers.
    private static bool IsTotals(RowCursor cursor, int label) =>
        TotalWords.Contains(Names.Trim(cursor.Text(label)).TrimEnd(':'))
        && new HeadRow(cursor.Line, cursor.Values()) is var row
        && row.Count(CellLook.Text) == 1 && row.Count(CellLook.NumberOrDate) > 0;

    private void CheckWidth(RowCursor cursor)
    {
        if (cursor.Count < fewestCells || cursor.FirstFilled(from: Columns.Count) >= 0)
        {
            throw new TableException(
                $"{LineWord} {cursor.Line} has {cursor.Count} {(cursor.Count == 1 ? "value" : "values")}, starting with "
                + $"{Names.Quote(cursor.Text(0))}, but the table has {Columns.Count} columns. Correct or delete the {LineWord}, "
                + $"put values that hold the separator in quotes, "
                + $"or check {TableSetting.Separator} and {TableSetting.HeaderLine}.");
        }
    }
}
