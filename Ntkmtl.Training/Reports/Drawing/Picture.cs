using System.Buffers.Binary;
using System.IO.Compression;

namespace Ntkmtl.Training.Reports.Drawing;

/// <summary>
/// Pixels in row-major order. It writes its own PNG, because TorchSharp's SkiaSharp comes without a Linux binary.
/// </summary>
internal sealed record Picture(int Width, int Height, IReadOnlyList<Colour> Pixels)
{
    private const byte BitsPerChannel = 8, TrueColour = 2, NoFilter = 0;

    public Markup Draw(string description) =>
        $"""<img alt="{description}" src="data:image/png;base64,{Convert.ToBase64String(Png())}">""";

    private static byte[] BigEndian(int value)
    {
        byte[] bytes = new byte[sizeof(int)];
        BinaryPrimitives.WriteInt32BigEndian(bytes, value);
        return bytes;
    }

    private static byte[] Chunk(ReadOnlySpan<byte> kind, byte[] data)
    {
        byte[] body = [.. kind, .. data];
        uint crc = uint.MaxValue;
        foreach (byte next in body)
        {
            crc ^= next;
            for (int bit = 0; bit < 8; bit++)
            {
                crc = (crc >> 1) ^ ((crc & 1) * 0xEDB88320);
            }
        }

        return [.. BigEndian(data.Length), .. body, .. BigEndian((int)~crc)];
    }

    private byte[] Png()
    {
        using var packed = new MemoryStream();
        using (var zlib = new ZLibStream(packed, CompressionLevel.Optimal))
        {
            foreach (Colour[] row in Pixels.Chunk(Width))
            {
                zlib.Write([NoFilter, .. row.SelectMany(pixel => new[] { pixel.Red, pixel.Green, pixel.Blue })]);
            }
        }

        return
        [
            0x89, .. "PNG\r\n\u001A\n"u8,
            .. Chunk("IHDR"u8, [.. BigEndian(Width), .. BigEndian(Height), BitsPerChannel, TrueColour, 0, 0, 0]),
            .. Chunk("IDAT"u8, packed.ToArray()),
            .. Chunk("IEND"u8, []),
        ];
    }
}
