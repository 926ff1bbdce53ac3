using System.Text;
using Ntkmtl.Tables.Cells;

namespace Ntkmtl.Tables.Sources;

/// <summary>A column as the file declares it. The name is null where the file gives none.</summary>
internal sealed record SourceColumn(string? Name, ColumnKind? Kind = null)
{
    /// <summary>Whether the file declares labels that would otherwise count as one, such as a and A.</summary>
    public bool IsVerbatim { get; init; }

    public static SourceColumn Named(string? text, ColumnKind? kind = null) =>
        new(Names.Tidy(text) is { Length: > 0 } name ? name : null, kind);
}

/// <summary>A file format: it names the columns and hands out their cells, as often as it is asked.</summary>
internal abstract class TableSource : IDisposable
{
    static TableSource() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public abstract IReadOnlyList<SourceColumn> Columns { get; }

    /// <summary>"line" or "row".</summary>
    public abstract string LineWord { get; }

    /// <summary>The count of rows where it is cheap to know before a scan, else 0.</summary>
    public virtual long DeclaredRows => 0;

    /// <summary>Whether the file may come from a country where 1.234 is a whole number.</summary>
    public virtual bool MayGroupWithPoints => false;

    /// <summary>The lines of bad rows, which scans pass over, or give without values where every row is kept.</summary>
    public HashSet<int> SkippedLines { get; } = [];

    /// <summary>Picks the format by the file's content, for names often mislead.</summary>
    public static TableSource Open(TableFile file, TableOptions options, TableLimits limits, List<TableNote> notes)
    {
        if (options is { NoHeader: true, HeaderLine: not null })
        {
            throw new TableException($"{TableSetting.HeaderLine} and {TableSetting.NoHeader} contradict each other. Keep one.");
        }

        switch (file.Start)
        {
            case []:
                throw new TableException("the file is empty. Check the export that made it.");
            case [(byte)'P', (byte)'A', (byte)'R', (byte)'1', < 0x20 and not (9 or 10 or 13), ..]:
                return new ParquetSource(file, options, limits, notes);
            case [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..]:
                return ExcelRows.Open(file, options, limits, notes);
            case [(byte)'B', (byte)'Z', (byte)'h', _, 0x31, 0x41, ..] or [0xFD, (byte)'7', (byte)'z', ..]
                or [0x28, 0xB5, 0x2F, 0xFD, ..] or [(byte)'7', (byte)'z', 0xBC, 0xAF, ..] or [0x1F, 0x8B, ..]:
                throw new TableException("the file is packed in a way other than plain gzip. Unpack it first.");
            case [(byte)'<', (byte)'?' or (byte)'!', ..] or [(byte)'{' or (byte)'[', (byte)'{' or (byte)'"' or 10 or 13, ..]:
                throw new TableException("the file looks like XML, HTML or JSON. Save the table as CSV.");
            default:
                var text = TextFile.Inspect(file, options, limits, notes);
                return ArffSource.Recognizes(text)
                    ? new ArffSource(text, options, limits, notes)
                    : CsvRows.Open(text, options, limits, notes);
        }
    }

    /// <summary>Announces each row before its cells go to the sinks. A column whose sink is null is not interpreted.</summary>
    public abstract void Scan(CellSink?[] sinks, Action<RowPlace> onRow);

    /// <summary>Refuses those of these columns that hold no plain values.</summary>
    public virtual void CheckReadable(IEnumerable<int> positions)
    {
    }

    public virtual void Dispose()
    {
    }

    /// <summary>Runs a library's code, which answers a damaged file with exceptions of every type.</summary>
    public static T Guard<T>(string fault, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not (TableException or OutOfMemoryException))
        {
            throw new TableException($"{fault} ({Names.Tidy(error.Message)}). Save it again, or as CSV.", error);
        }
    }
}
