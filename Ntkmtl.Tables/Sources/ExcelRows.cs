using System.Globalization;
using System.IO.Compression;
using System.Xml;
using ExcelDataReader;
using Ntkmtl.Tables.Cells;

namespace Ntkmtl.Tables.Sources;

/// <summary>The rows of one sheet of an Excel workbook.</summary>
internal sealed class ExcelRows : RowCursor
{
    private const string Problem = "the file is damaged, has a password, or is an archive and not an Excel workbook";

    private readonly IExcelDataReader reader;

    private ExcelRows(TableFile file, int sheet)
    {
        reader = OpenWorkbook(file);
        for (var skipped = 0; skipped < sheet; skipped++)
        {
            TableSource.Guard(Problem, reader.NextResult);
        }

        Count = reader.FieldCount;
    }

    public override bool IsGap => FirstFilled() < 0;

    public static GridSource Open(TableFile file, TableOptions options, TableLimits limits, List<TableNote> notes)
    {
        if (file.Start[0] == 'P')
        {
            using var archive = TableSource.Guard(
                Problem, () => new ZipArchive(file.RewindSeekable(), ZipArchiveMode.Read, leaveOpen: true));
            limits.CheckUnpacked(archive.Entries.Sum(entry => (double)entry.Length), file.RewindSeekable().Length);
            if (TableSource.Guard(Problem, () => IsStrict(archive)))
            {
                throw new TableException("the workbook is Strict Open XML. Save it as an ordinary .xlsx, or as CSV.");
            }
        }

        var sheet = Choose(TableSource.Guard(Problem, () => ListSheets(file)), options.Sheet);
        limits.CheckColumns(sheet.Columns);
        limits.CheckRows(sheet.Rows, sheet.Columns);
        notes.Add(new($"Read sheet {Names.Quote(sheet.Name)} of an Excel workbook."));
        return new GridSource(() => new ExcelRows(file, sheet.Position), "row", mayGroupWithPoints: false, options, notes);
    }

    public override bool MoveNext()
    {
        Line++;
        return TableSource.Guard(Problem, reader.Read);
    }

    public override ReadOnlySpan<char> Text(int column) => reader.GetValue(column) switch
    {
        null => "",
        string text => text,
        _ => "0",
    };

    public override object? Value(int column) => reader.GetValue(column) switch
    {
        int whole => (double)whole,
        var value and (null or string or double or DateTime) => value,
        var other => Convert.ToString(other, CultureInfo.InvariantCulture),
    };

    public override void Send(int column, CellSink sink, RowPlace place) => sink.Add(Value(column), place);

    public override void Dispose() => reader.Dispose();

    // ExcelDataReader would find no cells in such a workbook.
    private static bool IsStrict(ZipArchive archive)
    {
        using var part = archive.GetEntry("xl/workbook.xml")?.Open();
        using var workbook = part is null ? null : XmlReader.Create(part);
        return workbook?.MoveToContent() == XmlNodeType.Element
            && workbook.NamespaceURI == "http://purl.oclc.org/ooxml/spreadsheetml/main";
    }

    private static IExcelDataReader OpenWorkbook(TableFile file) => TableSource.Guard(
        Problem, () => ExcelReaderFactory.CreateReader(file.RewindSeekable(), new ExcelReaderConfiguration { LeaveOpen = true }));

    private static List<Sheet> ListSheets(TableFile file)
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

    private sealed record Sheet(int Position, string Name, int Rows, int Columns, bool IsVisible);
}
