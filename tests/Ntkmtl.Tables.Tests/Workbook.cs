using System.IO.Compression;
using System.Xml.Linq;

namespace Ntkmtl.Tables.Tests;

/// <summary>A number with the format that a spreadsheet shows it in.</summary>
internal sealed record Formatted(double Value, string Format);

/// <summary>Writes the least that makes an xlsx file.</summary>
internal sealed class Workbook
{
    private const string Links = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    private readonly List<string> formats = [];

    public string Schema { get; init; } = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";

    public string Date1904 { get; init; } = "false";

    /// <summary>Ranges such as B2:B4.</summary>
    public string[] Merged { get; init; } = [];

    public byte[] Save(params object?[][][] sheets)
    {
        var main = $"xmlns='{Schema}'";
        string EachSheet(Func<int, string> write) => string.Concat(Enumerable.Range(1, sheets.Length).Select(write));

        using var file = new MemoryStream();
        using (var archive = new ZipArchive(file, ZipArchiveMode.Create))
        {
            void Add(string name, string xml)
            {
                using var writer = new StreamWriter(archive.CreateEntry($"xl/{name}").Open());
                writer.Write(xml);
            }

            Add("workbook.xml", $"<workbook {main} xmlns:r='{Links}'><workbookPr date1904='{Date1904}'/><sheets>"
                + EachSheet(n => $"<sheet name='Sheet{n}' sheetId='{n}' r:id='r{n}'/>") + "</sheets></workbook>");
            Add("_rels/workbook.xml.rels", "<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>"
                + EachSheet(n => $"<Relationship Id='r{n}' Type='{Links}/worksheet' Target='worksheets/sheet{n}.xml'/>")
                + $"<Relationship Id='s' Type='{Links}/styles' Target='styles.xml'/></Relationships>");
            var merged = string.Concat(Merged.Select(range => $"<mergeCell ref='{range}'/>"));
            foreach (var (index, rows) in sheets.Index())
            {
                Add($"worksheets/sheet{index + 1}.xml", $"<worksheet {main}><sheetData>{string.Concat(rows.Select(Row))}"
                    + $"</sheetData><mergeCells>{merged}</mergeCells></worksheet>");
            }

            var codes = formats.Select((code, i) => $"<numFmt numFmtId='{164 + i}' {new XAttribute("formatCode", code)}/>");
            var styles = formats.Select((_, i) => $"<xf numFmtId='{164 + i}'/>");
            Add("styles.xml", $"<styleSheet {main}><numFmts>{string.Concat(codes)}</numFmts>"
                + $"<cellXfs><xf numFmtId='0'/><xf numFmtId='14'/>{string.Concat(styles)}</cellXfs></styleSheet>");
        }

        return file.ToArray();
    }

    private string Row(object?[] cells, int index) =>
        $"<row r='{index + 1}'>{string.Concat(cells.Select((cell, i) => Cell(cell, $"{(char)('A' + i)}{index + 1}")))}</row>";

    private string Cell(object? value, string place) => value switch
    {
        null => "",
        bool flag => $"<c r='{place}' t='b'><v>{(flag ? 1 : 0)}</v></c>",
        double number => FormattableString.Invariant($"<c r='{place}'><v>{number}</v></c>"),
        DateTime day => FormattableString.Invariant($"<c r='{place}' s='1'><v>{day.ToOADate()}</v></c>"),
        Formatted shown => FormattableString.Invariant($"<c r='{place}' s='{Style(shown.Format)}'><v>{shown.Value}</v></c>"),
        _ => $"<c r='{place}' t='inlineStr'><is><t>{new XText((string)value)}</t></is></c>",
    };

    private int Style(string format)
    {
        if (!formats.Contains(format))
        {
            formats.Add(format);
        }

        return 2 + formats.IndexOf(format);
    }
}
