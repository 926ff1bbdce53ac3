using System.IO.Compression;
using System.Xml;
using System.Xml.Linq;

namespace Ntkmtl.Tables.Sources;

/// <summary>Checks an xlsx file for what ExcelDataReader would get wrong.</summary>
internal static class XlsxPackage
{
    private const string WorkbookPart = "xl/workbook.xml";

    /// <summary>A mended copy of the file, or null if it can be read as it is.</summary>
    public static MemoryStream? Prepare(Stream file, TableOptions options, TableLimits limits, List<TableNote> notes)
    {
        using var archive = new ZipArchive(file, ZipArchiveMode.Read, leaveOpen: true);
        limits.CheckUnpacked(archive.Entries.Sum(entry => (double)entry.Length), file.Length);
        if (archive.GetEntry(WorkbookPart) is not { } entry)
        {
            return null;
        }

        using var part = entry.Open();
        using var xml = XmlReader.Create(part);
        var workbook = XElement.Load(xml);

        // The reader would find no cells in such a workbook.
        if (workbook.Name.NamespaceName == "http://purl.oclc.org/ooxml/spreadsheetml/main")
        {
            throw new TableException("the workbook is Strict Open XML. Save it as an ordinary .xlsx, or as CSV.");
        }

        // It knows the flag for dates that count from 1904 only as "1".
        if (workbook.Element(workbook.Name.Namespace + "workbookPr")?.Attribute("date1904") is not { Value: "true" } flag)
        {
            return null;
        }

        if (options.FirstRules)
        {
            notes.Add(new("This run reads the workbook's dates four years early. Train again to mend that.", IsWarning: true));
            return null;
        }

        flag.Value = "1";
        return CopyWith(file, workbook);
    }

    private static MemoryStream CopyWith(Stream file, XElement workbook)
    {
        var copy = new MemoryStream();
        file.Position = 0;
        file.CopyTo(copy);
        using var archive = new ZipArchive(copy, ZipArchiveMode.Update, leaveOpen: true);
        archive.GetEntry(WorkbookPart)!.Delete();
        using var part = archive.CreateEntry(WorkbookPart).Open();
        workbook.Save(part);
        return copy;
    }
}
