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

    public static void Write(Stream stream, MethodIdentity method, StateContents state)
    {
        using var scope = NewDisposeScope();
        VectorEntry[] vectors = [.. state.Vectors.Select(entry => new VectorEntry(entry.Key, entry.Value.Length))];
        MatrixEntry[] matrices = [.. state.Tensors.Select(entry => MatrixEntry.Of(entry.Key, entry.Value))];
        WriteHeader(stream, new StateHeader(method.Text, state.Steps, state.Epochs, state.Tasks, state.Random, vectors, matrices)
        {
            Settings = method.Settings,
        });

        foreach (double[] vector in state.Vectors.Values)
        {
            WriteBlock(stream, MemoryMarshal.AsBytes(vector.AsSpan()));
        }

        foreach (Tensor row in matrices.SelectMany(entry => entry.RowsOf(state.Tensors[entry.Name].cpu().contiguous())))
        {
            WriteBlock(stream, row.bytes);
        }
    }

    public static StateContents Read(Stream stream, MethodIdentity method)
    {
        try
        {
            StateHeader header = ReadHeader(stream);
            method.RequireSameAs(new MethodIdentity(header.Method, header.Settings));
            return ReadContents(stream, header);
        }
        catch (Exception error) when (error is EndOfStreamException or JsonException)
        {
            throw new InvalidDataException("The weighter's saved state is cut short or damaged.", error);
        }
    }

    private static StateContents ReadContents(Stream stream, StateHeader header)
    {
        using var scope = NewDisposeScope();
        var state =
            new StateContents { Steps = header.Steps, Epochs = header.Epochs, Tasks = header.Tasks, Random = header.Random };
        foreach (var (name, length) in header.Vectors)
        {
            state.Vectors[name] = new double[length];
            ReadBlock(stream, MemoryMarshal.AsBytes(state.Vectors[name].AsSpan()));
        }

        foreach (MatrixEntry entry in header.Matrices)
        {
            state.Tensors[entry.Name] = entry.Allocate();
            foreach (Tensor row in entry.RowsOf(state.Tensors[entry.Name]))
            {
                ReadBlock(stream, row.bytes);
            }
        }

        scope.Detach(state.Tensors.Values);
        return state;
    }

    private static void WriteHeader(Stream stream, StateHeader header)
    {
        byte[] json = JsonSerializer.SerializeToUtf8Bytes(header, StateJson.Default.StateHeader);
        Span<byte> prefix = [.. Magic, .. new byte[8]];
        BinaryPrimitives.WriteInt32LittleEndian(prefix[4..], Format);
        BinaryPrimitives.WriteInt32LittleEndian(prefix[8..], json.Length);
        stream.Write(prefix);
        WriteBlock(stream, json);
    }

    private static StateHeader ReadHeader(Stream stream)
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
        return JsonSerializer.Deserialize(header, StateJson.Default.StateHeader) ?? throw new JsonException();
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
}
