using Ntkmtl.Tables.Cells;
using ParquetSharp;

namespace Ntkmtl.Tables.Sources;

/// <summary>A Parquet file, read by Apache Arrow's library, one column of one row group at a time.</summary>
internal sealed class ParquetSource : TableSource
{
    private const string Problem = "the Parquet file is damaged or uses a feature that cannot be read";

    private readonly TableOptions options;
    private readonly List<TableNote> notes;
    private readonly ParquetFileReader reader;
    private readonly List<long> groupRows = [];

    // For each column its place among the file's leaves, or null if it holds lists or records.
    private readonly List<int?> leaves = [];

    public ParquetSource(TableFile file, TableOptions options, TableLimits limits, List<TableNote> notes)
    {
        (this.options, this.notes) = (options, notes);
        var stream = file.RewindSeekable();
        reader = Guard(Problem, () => Open(stream, checksPages: !options.FirstRules));
        try
        {
            Columns = Guard(Problem, () => ReadSchema(limits));
            limits.CheckUnpacked(Guard(Problem, MeasureGroups), stream.Length);
        }
        catch
        {
            reader.Dispose();
            throw;
        }
    }

    public override IReadOnlyList<SourceColumn> Columns { get; }

    public override string LineWord => "row";

    public override long DeclaredRows => groupRows.Sum();

    public override void CheckReadable(IEnumerable<int> positions)
    {
        var nested = positions.Where(position => leaves[position] is null).Select(position => Columns[position].Name ?? "");
        if (nested.ToList() is { Count: > 0 } names)
        {
            throw new TableException($"there are lists or records in {Names.List(names)}, which a table cannot hold. "
                + $"Leave them out with {TableSetting.Ignore}.");
        }
    }

    public override void Scan(CellSink?[] sinks, Action<RowPlace> onRow) => Guard(Problem, () =>
    {
        // A copy, for a sink may add to the lines while later columns still have to be sent.
        var skipped = SkippedLines.ToHashSet();
        var (rows, line) = (0, 0);
        foreach (var (index, count) in groupRows.Index().Where(group => group.Item > 0))
        {
            var chunk = new ParquetChunk(new(rows, line + 1), (int)count, skipped, options.KeepEmptyRows);
            for (var end = line + count; line < end;)
            {
                if (!skipped.Contains(++line) || options.KeepEmptyRows)
                {
                    onRow(new(rows++, line));
                }
            }

            using var group = reader.RowGroup(index);
            foreach (var (leaf, sink) in leaves.Zip(sinks).Where(column => column.Second is not null))
            {
                new ParquetValues(chunk, sink!, options.FirstRules, notes).Send(group, leaf!.Value);
            }
        }

        return rows;
    });

    public override void Dispose()
    {
        reader.Dispose();
        base.Dispose();
    }

    private static ParquetFileReader Open(Stream stream, bool checksPages)
    {
        // Without a buffer, a column of a row group would be held whole.
        using var properties = ReaderProperties.GetDefaultReaderProperties();
        properties.EnableBufferedStream();
        if (checksPages)
        {
            properties.EnablePageChecksumVerification();
        }

        return new ParquetFileReader(stream, properties, leaveOpen: true);
    }

    private List<SourceColumn> ReadSchema(TableLimits limits)
    {
        var schema = reader.FileMetaData.Schema;
        using var root = schema.GroupNode;
        limits.CheckColumns(root.FieldCount);
        var columns = new List<SourceColumn>();
        var leaf = 0;
        for (var position = 0; position < root.FieldCount; position++)
        {
            using var field = root.Field(position);
            var isPlain = field is ParquetSharp.Schema.PrimitiveNode && field.Repetition != Repetition.Repeated;
            columns.Add(SourceColumn.Named(field.Name));
            leaves.Add(isPlain ? leaf : null);
            leaf += CountLeaves(field);
        }

        return columns;
    }

    private static int CountLeaves(ParquetSharp.Schema.Node node)
    {
        if (node is not ParquetSharp.Schema.GroupNode group)
        {
            return 1;
        }

        return Enumerable.Range(0, group.FieldCount).Sum(position =>
        {
            using var field = group.Field(position);
            return CountLeaves(field);
        });
    }

    /// <summary>Notes the rows of each group, and gives the unpacked size of all.</summary>
    private double MeasureGroups()
    {
        var bytes = 0.0;
        for (var index = 0; index < reader.FileMetaData.NumRowGroups; index++)
        {
            using var group = reader.RowGroup(index);
            groupRows.Add(Math.Clamp(group.MetaData.NumRows, 0, int.MaxValue));
            bytes += group.MetaData.TotalByteSize;
        }

        return bytes;
    }
}
