using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text.Json;

namespace Ntkmtl.Weighting;

/// <summary>
/// The saved form of a weighter: "NTKW", the format and the header's length as 32-bit integers, a JSON header, then each
/// vector and each matrix row, little-endian. Header, vectors and rows are each followed by their SHA-256.
/// </summary>
internal static class StateFile
{
    private const int Format = 1;
    private const int LargestHeader = 1 << 20;

    private static ReadOnlySpan<byte> Magic => "NTKW"u8;

    public static void Write(Stream stream, string method, StateContents state)
    {
        using var scope = NewDisposeScope();
        byte[] header = JsonSerializer.SerializeToUtf8Bytes(new Header(
            method, state.Steps, state.Epochs, state.Tasks, state.Random,
            [.. state.Vectors.Select(entry => new VectorEntry(entry.Key, entry.Value.Length))],
            [.. state.Matrices.Select(entry =>
                new MatrixEntry(entry.Key, entry.Value.size(0), entry.Value.size(1), entry.Value.dtype == ScalarType.Float64))]));
        Span<byte> prefix = [.. Magic, .. new byte[8]];
        BinaryPrimitives.WriteInt32LittleEndian(prefix[4..], Format);
        BinaryPrimitives.WriteInt32LittleEndian(prefix[8..], header.Length);
        stream.Write(prefix);
        WriteBlock(stream, header);
        foreach (double[] vector in state.Vectors.Values)
        {
            WriteBlock(stream, MemoryMarshal.AsBytes(vector.AsSpan()));
        }

        foreach (Tensor row in state.Matrices.Values.Where(matrix => matrix.numel() > 0).SelectMany(matrix => matrix.unbind()))
        {
            WriteBlock(stream, row.AtLeastFloat32().cpu().contiguous().bytes);
        }
    }

    public static StateContents Read(Stream stream, string method)
    {
        using var scope = NewDisposeScope();
        try
        {
            Header header = ReadHeader(stream);
            if (header.Method != method)
            {
                throw new InvalidDataException($"The state was saved by '{header.Method}' and cannot be loaded into '{method}'.");
            }

            var state = new StateContents
            {
                Steps = header.Steps,
                Epochs = header.Epochs,
                Tasks = header.Tasks,
                Random = header.Random,
            };
            foreach (var (name, length) in header.Vectors)
            {
                ReadBlock(stream, MemoryMarshal.AsBytes((state.Vectors[name] = new double[length]).AsSpan()));
            }

            foreach (var (name, rows, columns, float64) in header.Matrices)
            {
                Tensor matrix = state.Matrices[name] = empty(
                    rows, columns, float64 ? ScalarType.Float64 : ScalarType.Float32, CPU);
                for (long row = 0; row < rows && columns > 0; row++)
                {
                    ReadBlock(stream, matrix[row].bytes);
                }
            }

            scope.Detach(state.Matrices.Values);
            return state;
        }
        catch (Exception error) when (error is EndOfStreamException or JsonException)
        {
            throw new InvalidDataException("The weighter's saved state is cut short or damaged.", error);
        }
    }

    private static Header ReadHeader(Stream stream)
    {
        Span<byte> prefix = stackalloc byte[12];
        stream.ReadExactly(prefix);
        int format = BinaryPrimitives.ReadInt32LittleEndian(prefix[4..]),
            length = BinaryPrimitives.ReadInt32LittleEndian(prefix[8..]);
        if (!prefix.StartsWith(Magic) || length is < 0 or > LargestHeader)
        {
            throw new InvalidDataException("This is not a weighter's saved state, or it is damaged.");
        }

        if (format != Format)
        {
            throw new InvalidDataException(
                $"The weighter's state has format {format}, and this release reads format {Format}. Upgrade Ntkmtl.");
        }

        byte[] header = new byte[length];
        ReadBlock(stream, header);
        return JsonSerializer.Deserialize<Header>(header) ?? throw new JsonException();
    }

    private static void WriteBlock(Stream stream, ReadOnlySpan<byte> block)
    {
        stream.Write(block);
        stream.Write(SHA256.HashData(block));
    }

    private static void ReadBlock(Stream stream, Span<byte> block)
    {
        Span<byte> hash = stackalloc byte[SHA256.HashSizeInBytes];
        stream.ReadExactly(block);
        stream.ReadExactly(hash);
        if (!hash.SequenceEqual(SHA256.HashData(block)))
        {
            throw new InvalidDataException("The weighter's saved state is damaged: a checksum does not match.");
        }
    }

    private sealed record Header(
        string Method, long Steps, long Epochs, int Tasks, ulong Random, VectorEntry[] Vectors, MatrixEntry[] Matrices);

    private sealed record VectorEntry(string Name, int Length);

    private sealed record MatrixEntry(string Name, long Rows, long Columns, bool Float64);
}
