using System.Globalization;
using ExcelDataReader;
using Ntkmtl.Tables.Cells;

namespace Ntkmtl.Tables.Sources;

/// <summary>The rows of one sheet of an Excel workbook.</summary>
internal sealed class ExcelRows : RowCursor
{
    private const string Problem = "the file is damaged, has a password, or is an archive and not an Excel workbook";

    private readonly IExcelDataReader reader;
    private readonly ExcelValues values;
    private readonly MergedCells? merged;
    private readonly object?[] cells;

    private ExcelRows(Stream file, int sheet, bool firstRules)
    {
        (reader, values) = (OpenWorkbook(file), new(firstRules));
        for (var skipped = 0; skipped < sheet; skipped++)
        {
            TableSource.Guard(Problem, reader.NextResult);
        }

        Count = reader.FieldCount;
        cells = new object?[Count];
        merged = firstRules ? null : new MergedCells(reader.MergeCells ?? []);
    }

    public override bool IsGap => FirstFilled() < 0;

    public static GridSource Open(TableFile file, TableOptions options, TableLimits limits, List<TableNote> notes)
    {
        var mended = file.Start[0] == 'P'
            ? TableSource.Guard(Problem, () => XlsxPackage.Prepare(file.RewindSeekable(), options, limits, notes))
            : null;
        Stream Rewind()
        {
            var content = mended ?? file.RewindSeekable();
            content.Position = 0;
            return content;
        }

        var sheet = Choose(TableSource.Guard(Problem, () => ListSheets(Rewind())), options.Sheet);
        limits.CheckColumns(sheet.Columns);
        limits.CheckRows(sheet.Rows, sheet.Columns);
        notes.Add(new($"Read sheet {Names.Quote(sheet.Name)} of an Excel workbook."));
        ExcelRows OpenRows() => new(Rewind(), sheet.Position, options.FirstRules);
        return new GridSource(OpenRows, "row", mayGroupWithPoints: false, options, notes);
    }

    public override bool MoveNext()
    {
        Line++;
        return TableSource.Guard(Problem, ReadRow);
    }

    public override ReadOnlySpan<char> Text(int column) => cells[column] switch
    {
        null => "",
        string text => text,
        _ => "0",
    };

    public override object? Value(int column) => cells[column];

    public override void Send(int column, CellSink sink, RowPlace place) => sink.Add(Value(column), place);

    public override void Dispose() => reader.Dispose();

    private static IExcelDataReader OpenWorkbook(Stream file) => TableSource.Guard(
        Problem, () => ExcelReaderFactory.CreateReader(file, new ExcelReaderConfiguration { LeaveOpen = true }));

    private static List<Sheet> ListSheets(Stream file)
    {
        using var reader = OpenWorkbook(file);
        var sheets = new List<Sheet>();
        do
        {
            var isVisible = reader.VisibleState is null or "visible";
            sheets.Add(new(sheets.Count, reader.Name, reader.RowCount, reader.FieldCount, isVisible));
        }
        while (reader.NextResult());
        return sheets;
    }

    private static Sheet Choose(List<Sheet> sheets, string? wanted)
    {
        if (wanted is not null)
        {
            Sheet? named = sheets.Find(sheet => Names.Normalize(sheet.Name) == Names.Normalize(wanted));
            if (named is not null)
            {
                return named;
            }

            if (int.TryParse(wanted, CultureInfo.InvariantCulture, out var number) && number > 0 && number <= sheets.Count)
            {
                return sheets[number - 1];
            }

            throw new TableException($"{TableSetting.Sheet} {Names.Quote(wanted)} is not in the workbook. "
                + $"Its sheets are {Names.List(sheets.ConvertAll(sheet => sheet.Name))}.");
        }

        var used = sheets.FindAll(sheet => sheet is { IsVisible: true, Rows: > 0, Columns: > 0 });

        // A sheet with a single column or row, beside a table, holds notes.
        if (used.FindAll(sheet => sheet is { Rows: > 1, Columns: > 1 }) is [var onlyTable])
        {
            return onlyTable;
        }

        if (used.Count > 1)
        {
            throw new TableException(
                $"the workbook has the sheets {Names.List(used.ConvertAll(sheet => sheet.Name))}. "
                + $"Choose one with {TableSetting.Sheet}.");
        }

        return used.FirstOrDefault(sheets[0]);
    }

    private bool ReadRow()
    {
        if (!reader.Read())
        {
            return false;
        }

        for (var column = 0; column < Count; column++)
        {
            cells[column] = values.Read(reader, column);
        }

        merged?.Fill(Line - 1, cells);
        return true;
    }

    private sealed record Sheet(int Position, string Name, int Rows, int Columns, bool IsVisible);
}
