using Ntkmtl.Tables.Cells;

namespace Ntkmtl.Tables.Sources;

/// <summary>One pass over the rows of a grid, which tells data from the gaps, totals and notes below it.</summary>
internal sealed class GridScan(
    GridSource source, TableOptions options, int fewestCells, CellSink?[] sinks, Action<RowPlace> onRow)
{
    private static readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> TotalWords =
        new HashSet<string>(["total", "totals", "grand total", "sum", "summe", "gesamt"], StringComparer.OrdinalIgnoreCase)
            .GetAlternateLookup<ReadOnlySpan<char>>();

    // Rows that turn out to be data only when another row follows.
    private readonly List<(Role Role, int Line, object?[] Values)> held = [];
    private bool hasSeenTotals;
    private int rows;

    private enum Role
    {
        Data,
        Gap,
        Empty,
        Totals,
        Footnote,
    }

    public void Run(RowCursor cursor, int firstLine, List<TableNote> notes)
    {
        var gapsAreRows = sinks.Length == 1 || cursor is ExcelRows;
        while (cursor.MoveNext())
        {
            var role = cursor.Line < firstLine ? (Role?)null : RoleOf(cursor);
            if (role == Role.Data)
            {
                ReleaseHeld();
                SendRow(cursor);
            }
            else if (role is Role.Totals or Role.Footnote)
            {
                held.Add((role.Value, cursor.Line, cursor.Values()));
            }
            else if (options.KeepEmptyRows && (role == Role.Empty || (role == Role.Gap && gapsAreRows)))
            {
                held.Add((role.Value, cursor.Line, []));
            }
        }

        if (options.KeepEmptyRows)
        {
            KeepLastRows(notes);
        }
        else
        {
            notes.AddRange(DescribeLastRows());
        }
    }

    // Beside its label, a row of totals has nothing but numbers.
    private static bool IsTotals(RowCursor cursor, int label) =>
        TotalWords.Contains(Names.Trim(cursor.Text(label)).TrimEnd(':'))
        && new HeadRow(cursor.Line, cursor.Values()) is var row
        && row.Count(CellLook.Text) == 1 && row.Count(CellLook.NumberOrDate) > 0;

    // Words that stand alone in the first column, such as "Source: a survey".
    private static bool IsFootnote(RowCursor cursor) =>
        cursor.FirstFilled(from: 1) < 0 && Names.Tidy(cursor.Text(0)) is var text
        && text.Contains(' ') && HeadRow.LookOf(text) == CellLook.Text;

    // The end of a block of code, which comes along when a table is copied from Markdown.
    private static bool IsFence(RowCursor cursor) => cursor.Count == 1 && Names.Trim(cursor.Text(0)) is "```";

    private Role RoleOf(RowCursor cursor)
    {
        var firstFilled = cursor.FirstFilled();
        if (firstFilled < 0)
        {
            return cursor.IsGap ? Role.Gap : Role.Empty;
        }

        if (!options.FirstRules && ((sinks.Length > 2 && IsFootnote(cursor)) || (sinks.Length > 1 && IsFence(cursor))))
        {
            return Role.Footnote;
        }

        var isTotals = !hasSeenTotals && sinks.Length > 1 && IsTotals(cursor, firstFilled) && FitsWidth(cursor);
        hasSeenTotals |= isTotals;
        return isTotals ? Role.Totals : Role.Data;
    }

    private bool FitsWidth(RowCursor cursor) => cursor.Count >= fewestCells && cursor.FirstFilled(from: sinks.Length) < 0;

    private void SendRow(RowCursor cursor)
    {
        if (!FitsWidth(cursor))
        {
            Reject(cursor.Line, cursor.Count, cursor.Text(0));
        }

        if (Announce(cursor.Line) is not { } place)
        {
            return;
        }

        for (var column = 0; column < Math.Min(sinks.Length, cursor.Count); column++)
        {
            if (sinks[column] is { } sink)
            {
                cursor.Send(column, sink, place);
            }
        }
    }

    private void ReleaseHeld()
    {
        foreach (var (role, line, values) in held)
        {
            if (role == Role.Footnote && values.Length < fewestCells)
            {
                Reject(line, values.Length, values[0]?.ToString());
            }

            SendValues(line, values, judges: _ => true);
        }

        held.Clear();
    }

    // Each row gets an answer, but what training left out must not be the cause of a refusal.
    private void KeepLastRows(List<TableNote> notes)
    {
        var remarks = held.FindAll(row => row.Role == Role.Footnote && row.Values.Length < fewestCells);
        if (remarks.Count > 0)
        {
            held.RemoveAll(remarks.Contains);
            notes.Add(new($"The notes below the table, from line {remarks[0].Line} on, get no answer.", IsWarning: true));
        }

        foreach (var (_, line, values) in held.Take(held.FindLastIndex(row => row.Role != Role.Gap) + 1))
        {
            var cells = new HeadRow(line, values);
            SendValues(line, values, judges: column => options.FirstRules && cells.Look(column) != CellLook.Text);
        }
    }

    private void SendValues(int line, object?[] values, Func<int, bool> judges)
    {
        if (Announce(line) is not { } place)
        {
            return;
        }

        for (var column = 0; column < Math.Min(sinks.Length, values.Length); column++)
        {
            if (sinks[column] is not ColumnProfile || judges(column))
            {
                sinks[column]?.Add(values[column], place);
            }
        }
    }

    private IEnumerable<TableNote> DescribeLastRows()
    {
        foreach (var (role, line, _) in held.DistinctBy(row => row.Role))
        {
            yield return role == Role.Totals
                ? new($"The last {source.LineWord}, {line}, is labelled as a total and is left out.", IsWarning: true)
                : new($"The notes below the table, from {source.LineWord} {line} on, are left out.");
        }
    }

    /// <summary>The row's place, or null if its cells are not wanted.</summary>
    private RowPlace? Announce(int line)
    {
        var isSkipped = source.SkippedLines.Contains(line);
        if (isSkipped && !options.KeepEmptyRows)
        {
            return null;
        }

        var place = new RowPlace(rows++, line);
        onRow(place);
        return isSkipped ? null : place;
    }

    private void Reject(int line, int count, ReadOnlySpan<char> start)
    {
        if (!options.SkipBadRows)
        {
            throw new TableException(
                $"{source.LineWord} {line} has {count} {(count == 1 ? "value" : "values")}, starting with {Names.Quote(start)}, "
                + $"but the table has {sinks.Length} columns. Correct the {source.LineWord}, put values that hold the separator "
                + $"in quotes, leave such rows out with {TableSetting.SkipBadRows}, "
                + $"or check {TableSetting.Separator} and {TableSetting.HeaderLine}.");
        }

        source.SkippedLines.Add(line);
    }
}
