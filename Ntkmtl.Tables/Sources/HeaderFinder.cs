using System.Globalization;

namespace Ntkmtl.Tables.Sources;

/// <summary>Finds the row that names the columns, below any title, by comparing the first rows with later ones.</summary>
internal sealed class HeaderFinder
{
    private const int MostTitleRows = 60;

    private readonly List<HeadRow> rows;
    private readonly string lineWord;
    private readonly int extent;
    private readonly List<int> typedColumns;

    private HeaderFinder(List<HeadRow> rows, string lineWord)
    {
        (this.rows, this.lineWord) = (rows, lineWord);
        var body = rows[(rows.Count / 2)..];
        extent = body.CountBy(row => row.Extent).MaxBy(count => (count.Value, count.Key)).Key;
        var width = body.CountBy(row => row.Cells.Length).MaxBy(count => (count.Value, count.Key)).Key;
        typedColumns =
        [
            .. Enumerable.Range(0, width).Where(column =>
                body.Count(row => row.Look(column) == CellLook.NumberOrDate)
                >= Math.Max(1, body.Count(row => row.Look(column) == CellLook.Text))),
        ];
    }

    /// <summary>The table's first row, and whether it is a header.</summary>
    public static (HeadRow First, bool IsHeader) Find(List<HeadRow> rows, TableOptions options, string lineWord)
    {
        if (options.HeaderLine is { } line)
        {
            if (rows.Count == 0 || rows[0].Line != line)
            {
                throw new TableException(
                    $"{TableSetting.HeaderLine} {line}: there are no names at that {lineWord}. The first {lineWord} is 1.");
            }

            return (rows[0], true);
        }

        if (rows.Count == 0)
        {
            throw new TableException("the file holds no values. Check the export that made it.");
        }

        var finder = new HeaderFinder(rows, lineWord);
        if (options.NoHeader)
        {
            return (finder.FirstBelowTitle(), false);
        }

        if (!options.FirstRules && finder.RowOfTargets(options.Targets) is { } named)
        {
            return (named, true);
        }

        if (options.Columns is { Count: > 0 } expected)
        {
            var names = expected.Select(spec => Names.Normalize(spec.Name)).ToHashSet();
            int Matches(HeadRow row) => row.Cells.Select(Names.Normalize).Distinct().Count(names.Contains);
            if (rows.Take(MostTitleRows).MaxBy(row => (Matches(row), row.Cells.Length >= finder.extent)) is { } best
                && Matches(best) > 0)
            {
                return (best, true);
            }

            if (names.All(name => name.StartsWith("column", StringComparison.Ordinal) && int.TryParse(name[6..], out _)))
            {
                return (finder.FirstBelowTitle(), false);
            }
        }

        if (HeaderShape.LacksRowNames(rows[0], rows[1..]))
        {
            return (rows[0], true);
        }

        return finder.RowOfLabels(skipsSecond: !options.FirstRules) is { } header ? (header, true) : finder.JudgeFirstRow();
    }

    // An index column often has no name.
    private static int Fullness(HeadRow row) =>
        row.Filled + (row.Look(0) == CellLook.Blank && row.Look(1) != CellLook.Blank ? 1 : 0);

    // A title may mention a target too, so of the rows that name the most of them the first full one wins.
    private HeadRow? RowOfTargets(IReadOnlyList<string> targets)
    {
        // A pattern such as * or 1* would find a row of data as well as the header.
        bool IsTelling(NameMatch match) =>
            match.Positions.Length > 0 && (match.IsExact || match.Item.Count(char.IsLetterOrDigit) > 1);
        int Matches(HeadRow row) => new NameIndex(row.Cells).Match(targets).Count(IsTelling);

        var best = targets.Count == 0 ? null : rows.MaxBy(row => (Matches(row), 2 * Fullness(row) > extent, !IsTitle(row)));
        return best is not null && Matches(best) > 0 ? best : null;
    }

    private int TextOverNumbers(HeadRow row) => typedColumns.Count(column => row.Look(column) == CellLook.Text);

    private bool IsLabels(HeadRow row) =>
        2 * TextOverNumbers(row) > typedColumns.Count(column => column > 0 || row.Cells[0] != "");

    // The last row that has text above most columns of numbers, and is fuller than all before it.
    private HeadRow? RowOfLabels(bool skipsSecond)
    {
        var (found, fullest) = (-1, 0);
        foreach (var (position, row) in rows.Take(MostTitleRows).Index())
        {
            found = Fullness(row) > fullest && IsLabels(row) && !IsTitle(row) ? position : found;
            fullest = Math.Max(fullest, Fullness(row));
        }

        if (found < 0)
        {
            return null;
        }

        if (skipsSecond && HeaderShape.StartsWithSecondHeader(rows[(found + 1)..]))
        {
            return rows[found];
        }

        // Above a single column of numbers, a second row of text is more likely a bad cell, which is reported later.
        if (found + 1 < rows.Count && rows[found + 1] is var next && IsLabels(next) && TextOverNumbers(next) > 1
            && next.Count(CellLook.NumberOrDate) == 0)
        {
            throw new TableException($"{lineWord}s {rows[found].Line} and {next.Line} both look like a header. "
                + $"Use {TableSetting.HeaderLine} {next.Line} if the names are in the second, or delete it if it holds units.");
        }

        return rows[found];
    }

    private bool IsTitle(HeadRow row) =>
        (row.Cells.Length < extent && row.Count(CellLook.Text) > 0)
        || (row.Filled == 1 && extent > 2 && row.Count(CellLook.Text) == 1 && !RecursBelow(row, row.Extent - 1));

    private HeadRow FirstBelowTitle() => rows.FirstOrDefault(row => !IsTitle(row)) ?? rows[0];

    private bool RecursBelow(HeadRow row, int column) =>
        row.Look(column) == CellLook.Text
        && rows.Any(other =>
            other.Line > row.Line && other.Look(column) == CellLook.Text && other.Cells[column] == row.Cells[column]);

    private (HeadRow First, bool IsHeader) JudgeFirstRow()
    {
        var first = FirstBelowTitle();
        var recurring = Enumerable.Range(0, first.Extent).Count(column => RecursBelow(first, column));
        if (first.Count(CellLook.NumberOrDate) == 0 && first.Count(CellLook.Text) > 0 && recurring == 0
            && typedColumns.Count == 0)
        {
            return (first, true);
        }

        if (first != rows[0])
        {
            throw new TableException($"{lineWord} {rows[0].Line} has too few values to name the {extent} columns below it. "
                + $"If it is a title, use {TableSetting.HeaderLine} {first.Line} or {TableSetting.NoHeader}. "
                + $"Otherwise give each column a name, or check {TableSetting.Separator}.");
        }

        var looksLikeData = typedColumns.Count == 0
            ? 2 * recurring > first.Filled
            : TextOverNumbers(first) == 0 && !CountsUp(first);
        if (!looksLikeData)
        {
            throw new TableException(
                $"{lineWord} {first.Line} could be the header or a row of data. "
                + $"Use {TableSetting.HeaderLine} {first.Line} or {TableSetting.NoHeader}.");
        }

        return (first, false);
    }

    // Names such as 2019, 2020, 2021, or 0, 1, 2.
    private bool CountsUp(HeadRow row)
    {
        var numbers = typedColumns.Where(column => row.Look(column) == CellLook.NumberOrDate)
            .Select(column => int.TryParse(row.Cells[column], CultureInfo.InvariantCulture, out var value) ? value : double.NaN)
            .ToList();
        return numbers is [0 or >= 1800, _, ..] && numbers.Skip(1).SequenceEqual(numbers.SkipLast(1).Select(value => value + 1));
    }
}
