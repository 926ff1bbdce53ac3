using System.Numerics;
using System.Text;
using System.Text.Unicode;
using Ntkmtl.Tables.Cells;
using Parquet;
using Parquet.Schema;

namespace Ntkmtl.Tables.Sources;

/// <summary>A Parquet file, read one column of one row group at a time.</summary>
internal sealed class ParquetSource : TableSource
{
    private const string Problem = "the Parquet file is damaged or uses a feature that cannot be read";
    private const long MostGarbageBytes = 40_000_000;

    // The reader holds nothing but the file's stream, which is not its to close.
    private readonly ParquetReader reader;
    private readonly IReadOnlyList<Field> fields;
    private readonly Dictionary<Type, Array> valueBuffers = [];
    private int[] levels = [];
    private long allocatedAtLastCollection = GC.GetTotalAllocatedBytes();

    public ParquetSource(TableFile file, TableLimits limits)
    {
        var stream = file.RewindSeekable();
        reader = Guard(Problem, () => ParquetReader.CreateAsync(stream, leaveStreamOpen: true).GetAwaiter().GetResult());
        fields = Guard(Problem, () => reader.Schema.Fields);
        limits.CheckColumns(fields.Count);
        Columns = [.. fields.Select(field => SourceColumn.Named(field.Name))];
        var groups = reader.Metadata?.RowGroups ?? [];
        DeclaredRows = groups.Sum(group => Math.Clamp(group.NumRows, 0, int.MaxValue));
        limits.CheckUnpacked(groups.Sum(group => (double)group.TotalByteSize), stream.Length);
    }

    private delegate void Sender<T>(T value, RowPlace place);

    public override IReadOnlyList<SourceColumn> Columns { get; }

    public override string LineWord => "row";

    public override long DeclaredRows { get; }

    public override void Scan(CellSink?[] sinks, Action<RowPlace> onRow) => Guard(Problem, () =>
    {
        var rows = 0;
        for (var index = 0; index < reader.RowGroupCount; index++)
        {
            using var group = reader.OpenRowGroupReader(index);
            var firstRow = rows;
            for (; rows - firstRow < group.RowCount; rows++)
            {
                onRow(new(rows, rows + 1));
            }

            foreach (var (field, sink) in fields.Zip(sinks))
            {
                if (sink is not null && rows > firstRow)
                {
                    SendColumn(group, field, sink, firstRow);
                    CollectPages();
                }
            }
        }

        return rows;
    });

    // Parquet.Net copies each page into fresh large arrays, and left alone the runtime lets a gigabyte of them pile up.
    private void CollectPages()
    {
        if (GC.GetTotalAllocatedBytes() - allocatedAtLastCollection > MostGarbageBytes)
        {
            GC.Collect();
            allocatedAtLastCollection = GC.GetTotalAllocatedBytes();
        }
    }

    private void SendColumn(ParquetRowGroupReader group, Field column, CellSink sink, int firstRow)
    {
        TableException Unusable() => new(
            $"column {Names.Quote(column.Name)} holds lists, records or other values that are not numbers, text or dates. "
            + $"Leave it out with {TableSetting.Ignore}.");

        if (column is not DataField { IsArray: false, MaxRepetitionLevel: 0 } field)
        {
            throw Unusable();
        }

        string Decode(ReadOnlySpan<byte> text)
        {
            if (!Utf8.IsValid(text))
            {
                throw Unusable();
            }

            return Encoding.UTF8.GetString(text);
        }

        bool Try<T>(Sender<T> send) where T : struct
        {
            if (field.ClrType == typeof(T))
            {
                Send(group, field, firstRow, send);
            }

            return field.ClrType == typeof(T);
        }

        bool TryNumbers<T>() where T : struct, INumberBase<T> =>
            Try<T>((value, place) => sink.AddNumber(double.CreateTruncating(value), place));

        // Past 2^53 a double would merge neighbours, which as text stay apart as categories and draw a warning as numbers.
        bool TryLongNumbers<T>() where T : struct, IBinaryInteger<T> => Try<T>((value, place) =>
        {
            var number = double.CreateTruncating(value);
            if (Math.Abs(number) < 1L << 53)
            {
                sink.AddNumber(number, place);
            }
            else
            {
                sink.Add(value, place);
            }
        });

        // Older writers store text as plain bytes.
        var isSent = TryNumbers<double>() || TryNumbers<float>() || TryNumbers<int>() || TryLongNumbers<long>()
            || TryNumbers<short>() || TryNumbers<sbyte>() || TryNumbers<byte>() || TryNumbers<ushort>() || TryNumbers<uint>()
            || TryLongNumbers<ulong>() || TryNumbers<decimal>() || TryNumbers<Half>()
            || Try<ReadOnlyMemory<char>>((value, place) => sink.AddText(value.Span, place))
            || Try<ReadOnlyMemory<byte>>((value, place) => sink.AddText(Decode(value.Span), place))
            || Try<bool>((value, place) => sink.AddText(value ? bool.TrueString : bool.FalseString, place))
            || Try<DateTime>((value, place) => sink.Add(value, place))
            || Try<Guid>((value, place) => sink.Add(value, place));
        if (!isSent)
        {
            throw Unusable();
        }
    }

    private void Send<T>(ParquetRowGroupReader group, DataField field, int firstRow, Sender<T> send) where T : struct
    {
        var count = (int)group.RowCount;
        if (group.GetMetadata(field)?.MetaData?.NumValues != count)
        {
            throw new InvalidDataException($"column {Names.Quote(field.Name)} and its row group differ in length");
        }

        if (valueBuffers.GetValueOrDefault(typeof(T)) is not T[] values || values.Length < count)
        {
            valueBuffers[typeof(T)] = values = new T[count];
        }

        levels = levels.Length < count ? new int[count] : levels;
        var isNullable = field.MaxDefinitionLevel > 0;
        group.ReadRawAsync(field, values.AsMemory(0, count), isNullable ? levels.AsMemory(0, count) : (Memory<int>?)null, null)
            .AsTask().GetAwaiter().GetResult();
        for (int row = 0, next = 0; row < count; row++)
        {
            if (!isNullable || levels[row] == field.MaxDefinitionLevel)
            {
                send(values[next++], new(firstRow + row, firstRow + row + 1));
            }
        }
    }
}
