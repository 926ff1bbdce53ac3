using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text.Unicode;
using Ntkmtl.Tables.Cells;
using ParquetSharp;

namespace Ntkmtl.Tables.Sources;

/// <summary>Sends one column of a row group to its sink, with the meaning that its logical type gives it.</summary>
internal sealed class ParquetValues(ParquetChunk chunk, CellSink sink, bool firstRules, List<TableNote> notes)
{
    private const int JulianDayOf1970 = 2_440_588;

    private byte[] bytes = [];

    private delegate void BytesSender(ReadOnlySpan<byte> value, RowPlace place);

    public void Send(RowGroupReader group, int leaf)
    {
        using var column = group.Column(leaf);
        using var type = KnownType(column.ColumnDescriptor);
        var isUnsigned = type is IntLogicalType { IsSigned: false };
        switch (column)
        {
            case ColumnReader<double> doubles:
                chunk.ForEach(doubles, sink.AddNumber);
                break;
            case ColumnReader<float> floats:
                chunk.ForEach(floats, (value, place) => sink.AddNumber(value, place));
                break;
            case ColumnReader<bool> flags:
                var losesTrue = firstRules && WasReadAsFalse(group, leaf);
                chunk.ForEach(flags, (value, place) => sink.AddText((value && !losesTrue).ToString(), place));
                break;
            case ColumnReader<int> ints:
                var sendInt = WholeSender(type);
                chunk.ForEach(ints, (value, place) => sendInt(isUnsigned ? (uint)value : value, place));
                break;
            case ColumnReader<long> longs when isUnsigned:
                chunk.ForEach(longs, (value, place) => SendWhole((ulong)value, place));
                break;
            case ColumnReader<long> longs:
                chunk.ForEach(longs, WholeSender(type));
                break;
            case ColumnReader<Int96> moments:
                chunk.ForEach(moments, SendMoment);
                break;
            case ColumnReader<ByteArray> texts:
                var sendText = SenderOfBytes(type);
                chunk.ForEach(texts, (value, place) => sendText(Copy(value.Pointer, value.Length), place));
                break;
            case ColumnReader<FixedLenByteArray> blocks:
                var (sendBlock, length) = (SenderOfBytes(type), column.ColumnDescriptor.TypeLength);
                chunk.ForEach(blocks, (value, place) => sendBlock(Copy(value.Pointer, length), place));
                break;
        }
    }

    // A type that is newer than the library, such as a geometry, is read as the values that store it.
    private static LogicalType KnownType(ColumnDescriptor column)
    {
        try
        {
            return column.LogicalType;
        }
        catch (ArgumentOutOfRangeException)
        {
            return LogicalType.None();
        }
    }

    private static double Ticks(long value, TimeUnit unit) => unit switch
    {
        TimeUnit.Millis => (double)value * TimeSpan.TicksPerMillisecond,
        TimeUnit.Micros => (double)value * TimeSpan.TicksPerMicrosecond,
        _ => value / TimeSpan.NanosecondsPerTick,
    };

    private static double Scaled(BigInteger digits, int scale)
    {
        var fitsDecimal = scale is >= 0 and <= 28 && digits.GetBitLength() < 96;
        return fitsDecimal
            ? (double)((decimal)digits * new decimal(1, 0, 0, isNegative: false, (byte)scale))
            : double.Parse(FormattableString.Invariant($"{digits}e{-scale}"), CultureInfo.InvariantCulture);
    }

    private Action<long, RowPlace> WholeSender(LogicalType type) => type switch
    {
        DecimalLogicalType { Scale: var scale } => (value, place) => sink.AddNumber(Scaled(value, scale), place),
        DateLogicalType => (value, place) => sink.AddDate(value, place),
        TimestampLogicalType { TimeUnit: var unit } =>
            (value, place) => sink.AddDate(Ticks(value, unit) / TimeSpan.TicksPerDay, place),
        TimeLogicalType { TimeUnit: var unit } when !firstRules =>
            (value, place) => sink.AddTime(Ticks(value, unit) / TimeSpan.TicksPerHour, place),
        _ => SendWhole,
    };

    private BytesSender SenderOfBytes(LogicalType type) => type switch
    {
        DecimalLogicalType { Scale: var scale } =>
            (value, place) => sink.AddNumber(Scaled(new BigInteger(value, isBigEndian: true), scale), place),
        Float16LogicalType => (value, place) => sink.AddNumber((double)BinaryPrimitives.ReadHalfLittleEndian(value), place),
        UuidLogicalType => (value, place) => sink.Add(new Guid(value, bigEndian: true), place),
        StringLogicalType => (value, place) => sink.AddText(System.Text.Encoding.UTF8.GetString(value), place, isTyped: true),
        _ => SendBytes,
    };

    // Past 2^53 a double would merge neighbours, which as text stay apart as categories and draw a warning as numbers.
    private void SendWhole<T>(T value, RowPlace place) where T : IBinaryInteger<T>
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
    }

    // The nanoseconds of the day, and then the Julian day.
    private void SendMoment(Int96 value, RowPlace place)
    {
        var nanoseconds = ((long)value.B << 32) | (uint)value.A;

        // Spark lets its count of microseconds overflow for far dates, and the same overflow undoes that.
        var microseconds = unchecked((((long)value.C - JulianDayOf1970) * TimeSpan.MicrosecondsPerDay) + (nanoseconds / 1000));
        var ticks = ((Int128)microseconds * TimeSpan.TicksPerMicrosecond) + (nanoseconds % 1000 / TimeSpan.NanosecondsPerTick);
        sink.AddDate((double)ticks / TimeSpan.TicksPerDay, place);
    }

    // Older writers store text as plain bytes. Any other bytes are labels, in hexadecimal.
    private void SendBytes(ReadOnlySpan<byte> value, RowPlace place)
    {
        var hasControls = value.ContainsAnyInRange((byte)0, (byte)8) || value is [< (byte)' '];
        var isText = Utf8.IsValid(value) && (firstRules || !hasControls);
        var text = isText ? System.Text.Encoding.UTF8.GetString(value) : "0x" + Convert.ToHexString(value);
        sink.AddText(text, place, isTyped: true);
    }

    private ReadOnlySpan<byte> Copy(nint start, int length)
    {
        bytes = bytes.Length < length ? new byte[length] : bytes;
        if (length > 0)
        {
            Marshal.Copy(start, bytes, 0, length);
        }

        return bytes.AsSpan(0, length);
    }

    // The first release read run-length encoded booleans as false, and its models have learned from that.
    private bool WasReadAsFalse(RowGroupReader group, int leaf)
    {
        using var stored = group.MetaData.GetColumnChunkMetaData(leaf);
        if (stored.Encodings.Contains(Encoding.Plain))
        {
            return false;
        }

        notes.Add(new("This run reads the file's booleans as all false. Train again to mend that.", IsWarning: true));
        return true;
    }
}
