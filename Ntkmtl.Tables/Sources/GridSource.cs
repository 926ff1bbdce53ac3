using Ntkmtl.Tables.Cells;

namespace Ntkmtl.Tables.Sources;

/// <summary>The table inside a CSV file or a sheet, without its title and a second header.</summary>
internal sealed class GridSource : TableSource
{
    private const int MostExtraHeaders = 3;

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
        var rows = head.FindAll(row => row.Line > first.Line);
        var lacksRowNames = isHeader && HeaderShape.LacksRowNames(first, rows);
        string[] names = lacksRowNames ? ["", .. first.Cells] : first.Cells;
        Columns = [.. names.Select(name => SourceColumn.Named(isHeader ? name : null))];
        firstDataLine = first.Line + (isHeader ? 1 : 0);
        fewestCells = first.Extent + (lacksRowNames ? 1 : 0);
        if (lacksRowNames)
        {
            // Rows that count from 1 are surely R's. Otherwise a name may be missing elsewhere, or a value split in two.
            var isCounted = rows.Count > 2 && rows.Index().All(row => row.Item.Cells[0] == $"{row.Index + 1}");
            notes.Add(new(
                "The header is one name short, so its names start at the second column. If that is wrong, name every column.",
                IsWarning: !isCounted));
        }

        if (first != head[0])
        {
            notes.Add(new(
                $"The table starts at {lineWord} {first.Line}, and what stands above is skipped ({TableSetting.HeaderLine})."));
        }

        var extra = rows.Take(isHeader ? MostExtraHeaders : 0).TakeWhile((_, i) => StartsWithSecondHeader(rows[i..])).ToList();
        if (extra.Count > 0)
        {
            (SecondHeader, firstDataLine) = ([.. extra.SelectMany(row => row.Cells).Distinct()], extra[^1].Line + 1);
            notes.Add(new(
                $"A second header or a row of units, up to {lineWord} {extra[^1].Line}, is left out. "
                + $"If it is data, use {TableSetting.HeaderLine} {first.Line}.",
                IsWarning: options.Columns is null || options.SecondHeader.Count == 0));
        }
        else if (isHeader && rows is [var below, _, ..] && (MayHoldUnits(below, rows[1..]) || IsKeptHeader(rows)))
        {
            notes.Add(new(
                $"The first row of data, {lineWord} {below.Line}, has no numbers. "
                + "If it holds units or a second header, delete it.",
                IsWarning: true));
        }

        if (!isHeader && !options.NoHeader)
        {
            // Whoever names such a column knows it already.
            var isNews = !options.Targets.Any(name => name.StartsWith("column", StringComparison.OrdinalIgnoreCase));
            notes.Add(new($"There seems to be no header, so the columns are column1 to column{first.Extent}. "
                + $"If {lineWord} {first.Line} names them, use {TableSetting.HeaderLine} {first.Line}.",
                IsWarning: options.Columns is null && isNews));
        }
    }

    public override IReadOnlyList<SourceColumn> Columns { get; }

    public override string LineWord { get; }

    public override bool MayGroupWithPoints { get; }

    public IReadOnlyList<string> SecondHeader { get; } = [];

    public override void Scan(CellSink?[] sinks, Action<RowPlace> onRow)
    {
        using var cursor = open();
        new GridScan(this, options, fewestCells, sinks, onRow).Run(cursor, firstDataLine, notes);
    }

    // Units above numbers are an error later on. This catches a row that has only blanks or dashes there.
    private static bool MayHoldUnits(HeadRow row, List<HeadRow> later) =>
        row.Count(CellLook.NumberOrDate) == 0 && later.All(other => other.Count(CellLook.NumberOrDate) > 0);

    // Where the user has said that the data starts, a second header is only named.
    private bool IsKeptHeader(List<HeadRow> rows) => options.Columns is null && HeaderShape.StartsWithSecondHeader(rows);

    private bool StartsWithSecondHeader(List<HeadRow> rows)
    {
        // Other units than those of training must not be skipped.
        if (options.Columns is not null && options.SecondHeader.Count > 0)
        {
            return rows.Count > 0 && rows[0].Count(CellLook.Text) > 0 && rows[0].Cells.All(options.SecondHeader.Contains);
        }

        var looksSo = options is { HeaderLine: null, FirstRules: false } && HeaderShape.StartsWithSecondHeader(rows);
        return looksSo && (options.Columns is null || CannotBeData(rows[0], rows[1..]));
    }

    // A later file must not lose a row of data, so each text must stand above numbers and be no spelling of a gap.
    private bool CannotBeData(HeadRow row, List<HeadRow> later)
    {
        var missing = new MissingValues(options.Missing);
        bool HoldsNumbers(int column) =>
            later.Any(other => other.Look(column) == CellLook.NumberOrDate)
            && later.All(other => other.Look(column) != CellLook.Text);

        var texts = Enumerable.Range(0, row.Extent).Where(column => row.Look(column) == CellLook.Text);
        return options.Numeric.Count == 0 && texts.All(column => HoldsNumbers(column) && !missing.Matches(row.Cells[column]));
    }
}
