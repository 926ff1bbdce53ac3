using System.Buffers;
using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;

namespace Ntkmtl.Problems.Benchmarks.Scenes;

/// <summary>A NumPy array of plain numbers, as float32. Pickled objects are refused, so reading one executes nothing.</summary>
/// <param name="Shape">Its shape.</param>
/// <param name="Type">The stored type without its byte order, such as <c>f8</c>.</param>
/// <param name="ColumnMajor">Whether the first index varies fastest in <paramref name="Values"/>.</param>
/// <param name="Values">Its elements.</param>
internal sealed partial record NpyArray(long[] Shape, string Type, bool ColumnMajor, float[] Values)
{
    private const int LongestHeader = 10_000, MostElements = 1 << 26;

    public static NpyArray Read(string path)
    {
        NpyArray? array = null;
        FileSet.Open(path, file => array = Read(file));
        return array!;
    }

    /// <exception cref="InvalidDataException">It is damaged, too large or not of plain numbers.</exception>
    public static NpyArray Read(Stream file)
    {
        string header = ReadHeader(file);
        if (Order().Match(header) is not { Success: true } order || Sides().Match(header) is not { Success: true } sides)
        {
            throw new InvalidDataException("its header does not give a shape and an order");
        }

        if (Description().Match(header) is not { Success: true } description)
        {
            throw new InvalidDataException("it does not hold plain floats, integers or booleans");
        }

        long[] shape = [.. sides.Groups["side"].Captures.Select(side => long.Parse(side.Value, CultureInfo.InvariantCulture))];
        string type = description.Groups["type"].Value;
        double elements = shape.Aggregate(1.0, (product, side) => product * side);
        int size = type[1] - '0';
        if (elements > MostElements)
        {
            throw new InvalidDataException($"its shape has more than {MostElements} elements");
        }

        int length = (int)elements * size;
        if (file.Length - file.Position != length)
        {
            throw new InvalidDataException($"its shape needs {length} bytes, and it has {file.Length - file.Position}");
        }

        byte[] buffer = ArrayPool<byte>.Shared.Rent(length);
        file.ReadExactly(buffer, 0, length);
        bool swapped = description.Groups["order"].Value == (BitConverter.IsLittleEndian ? ">" : "<");
        for (int start = 0; swapped && start < length; start += size)
        {
            Array.Reverse(buffer, start, size);
        }

        float[] values = Convert(buffer.AsSpan(0, length), type);
        ArrayPool<byte>.Shared.Return(buffer);
        return new NpyArray(shape, type, order.Groups["value"].Value == "True", values);
    }

    private static string ReadHeader(Stream file)
    {
        Span<byte> start = stackalloc byte[8], length = stackalloc byte[4];
        file.ReadExactly(start);
        if (start[0] != 0x93 || !start[1..6].SequenceEqual("NUMPY"u8) || start[6] is < 1 or > 3)
        {
            throw new InvalidDataException("it does not start as a .npy file of version 1 to 3 does");
        }

        file.ReadExactly(length[..(start[6] == 1 ? 2 : 4)]);
        uint bytes = BinaryPrimitives.ReadUInt32LittleEndian(length);
        if (bytes > LongestHeader)
        {
            throw new InvalidDataException($"its header is longer than {LongestHeader} bytes");
        }

        byte[] header = new byte[bytes];
        file.ReadExactly(header);
        return Encoding.Latin1.GetString(header);
    }

    private static float[] Convert(ReadOnlySpan<byte> bytes, string type) => type switch
    {
        "f2" => Convert<Half>(bytes),
        "f4" => Convert<float>(bytes),
        "f8" => Convert<double>(bytes),
        "i1" => Convert<sbyte>(bytes),
        "i2" => Convert<short>(bytes),
        "i4" => Convert<int>(bytes),
        "i8" => Convert<long>(bytes),
        "u2" => Convert<ushort>(bytes),
        "u4" => Convert<uint>(bytes),
        "u8" => Convert<ulong>(bytes),
        _ => Convert<byte>(bytes),
    };

    private static float[] Convert<T>(ReadOnlySpan<byte> bytes) where T : struct, INumberBase<T>
    {
        ReadOnlySpan<T> stored = MemoryMarshal.Cast<byte, T>(bytes);
        float[] values = GC.AllocateUninitializedArray<float>(stored.Length);
        for (int index = 0; index < values.Length; index++)
        {
            values[index] = float.CreateTruncating(stored[index]);
        }

        return values;
    }

    [GeneratedRegex(@"'descr': *'(?<order>[<>|=]?)(?<type>f[248]|[iu][1248]|b1)'")]
    private static partial Regex Description();

    [GeneratedRegex(@"'fortran_order': *(?<value>True|False)")]
    private static partial Regex Order();

    // Python 2 wrote an L after each side.
    [GeneratedRegex(@"'shape': *\((?:(?<side>[0-9]{1,9})L?(?:, *|(?=\)))){0,8}\)")]
    private static partial Regex Sides();
}
