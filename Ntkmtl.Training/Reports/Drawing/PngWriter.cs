using System.Buffers.Binary;
using System.IO.Compression;

namespace Ntkmtl.Training.Reports.Drawing;

/// <summary>How a PNG holds a pixel: its colour type, as the format numbers them, and the bits of a sample.</summary>
internal sealed record PngForm(byte ColourType, byte Bits)
{
    public static PngForm Grey { get; } = new(0, 8);

    /// <summary>The high byte of each sample comes first.</summary>
    public static PngForm DeepGrey { get; } = new(0, 16);

    public static PngForm Colour { get; } = new(2, 8);

    public static PngForm Palette { get; } = new(3, 8);

    public static PngForm ColourAndAlpha { get; } = new(6, 8);
}

/// <summary>Writes PNG. TorchSharp's SkiaSharp comes without a Linux binary, and writes neither palettes nor 16 bits.</summary>
internal static class PngWriter
{
    private const byte NoFilter = 0;

    private static readonly uint[] CrcOfByte = [.. Enumerable.Range(0, 256).Select(value => ShiftEightBits((uint)value))];

    public static ReadOnlySpan<byte> Signature => [0x89, 0x50, 0x4E, 0x47, 0x0D, 0x0A, 0x1A, 0x0A];

    /// <param name="width">In pixels.</param>
    /// <param name="height">In pixels.</param>
    /// <param name="form">How the samples are laid out.</param>
    /// <param name="samples">Row after row.</param>
    /// <param name="palette">Red, green and blue for each index, where the form has a palette.</param>
    public static byte[] Encode(int width, int height, PngForm form, byte[] samples, byte[]? palette = null)
    {
        using var packed = new MemoryStream();
        using (var zlib = new ZLibStream(packed, CompressionLevel.Optimal))
        {
            int stride = samples.Length / height;
            for (int row = 0; row < height; row++)
            {
                zlib.WriteByte(NoFilter);
                zlib.Write(samples, row * stride, stride);
            }
        }

        return
        [
            .. Signature,
            .. Chunk("IHDR"u8, [.. BigEndian(width), .. BigEndian(height), form.Bits, form.ColourType, 0, 0, 0]),
            .. palette is null ? [] : Chunk("PLTE"u8, palette),
            .. Chunk("IDAT"u8, packed.ToArray()),
            .. Chunk("IEND"u8, []),
        ];
    }

    public static byte[] Chunk(ReadOnlySpan<byte> kind, byte[] data)
    {
        byte[] body = [.. kind, .. data];
        uint crc = uint.MaxValue;
        foreach (byte next in body)
        {
            crc = (crc >> 8) ^ CrcOfByte[(byte)crc ^ next];
        }

        return [.. BigEndian(data.Length), .. body, .. BigEndian((int)~crc)];
    }

    private static uint ShiftEightBits(uint crc)
    {
        for (int bit = 0; bit < 8; bit++)
        {
            crc = (crc >> 1) ^ ((crc & 1) * 0xEDB88320);
        }

        return crc;
    }

    private static byte[] BigEndian(int value)
    {
        byte[] bytes = new byte[sizeof(int)];
        BinaryPrimitives.WriteInt32BigEndian(bytes, value);
        return bytes;
    }
}
