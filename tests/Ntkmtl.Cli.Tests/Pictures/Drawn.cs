using System.IO.Compression;
using BitMiracle.LibTiff.Classic;
using Ntkmtl.Training.Reports.Drawing;
using SkiaSharp;

namespace Ntkmtl.Cli.Tests.Pictures;

/// <summary>Small pictures in the formats that people have.</summary>
internal static class Drawn
{
    public static T[] Pixels<T>(int width, int height, Func<int, int, T> at) =>
        [.. Enumerable.Range(0, width * height).Select(pixel => at(pixel % width, pixel / width))];

    public static byte[] Grey(int width, int height, Func<int, int, int> at) =>
        PngWriter.Encode(width, height, PngForm.Grey, Pixels(width, height, (x, y) => (byte)at(x, y)));

    public static byte[] DeepGrey(int width, int height, Func<int, int, int> at) => PngWriter.Encode(
        width, height, PngForm.DeepGrey,
        [.. Pixels(width, height, at).SelectMany(level => new[] { (byte)(level >> 8), (byte)level })]);

    public static byte[] Indexed(int width, int height, SKColor[] palette, Func<int, int, int> at) => PngWriter.Encode(
        width, height, PngForm.Palette, Pixels(width, height, (x, y) => (byte)at(x, y)),
        [.. palette.SelectMany(colour => new[] { colour.Red, colour.Green, colour.Blue })]);

    public static byte[] Colour(
        int width, int height, Func<int, int, SKColor> at, SKEncodedImageFormat format = SKEncodedImageFormat.Png)
    {
        using var bitmap = new SKBitmap(width, height, SKColorType.Rgba8888, SKAlphaType.Unpremul);
        bitmap.Pixels = Pixels(width, height, at);
        using SKData data = bitmap.Encode(format, 95);
        return data.ToArray();
    }

    /// <summary>A JPEG or PNG with EXIF data that says how it is stored.</summary>
    public static byte[] Oriented(byte[] picture, int orientation)
    {
        const int afterPngHeader = 33;
        byte[] exif = [.. "MM"u8, 0, 42, 0, 0, 0, 8, 0, 1, 1, 0x12, 0, 3, 0, 0, 0, 1, 0, (byte)orientation, 0, 0, 0, 0, 0, 0];
        return picture[0] == 0xFF
            ? [.. picture[..2], .. Segment(0xE1, [.. "Exif\0\0"u8, .. exif]), .. picture[2..]]
            : [.. picture[..afterPngHeader], .. PngWriter.Chunk("eXIf"u8, exif), .. picture[afterPngHeader..]];
    }

    /// <summary>A PNG from its header's fields and its filtered rows.</summary>
    public static byte[] RawPng(int width, int height, PngForm form, bool interlaced, byte[] rows)
    {
        using var packed = new MemoryStream();
        using (var zlib = new ZLibStream(packed, CompressionLevel.Fastest))
        {
            zlib.Write(rows);
        }

        static byte[] Side(int pixels) => [.. BitConverter.GetBytes(pixels).Reverse()];
        byte[] header = [.. Side(width), .. Side(height), form.Bits, form.ColourType, 0, 0, interlaced ? (byte)1 : (byte)0];
        return
        [
            .. PngWriter.Signature, .. PngWriter.Chunk("IHDR"u8, header),
            .. PngWriter.Chunk("IDAT"u8, packed.ToArray()), .. PngWriter.Chunk("IEND"u8, []),
        ];
    }

    /// <summary>A JPEG of 8 × 8 pixels in these four inks, from 0 to 255, stored inverted as Adobe's programs do.</summary>
    public static byte[] CmykJpeg(params int[] inks)
    {
        // A flat block is its mean, after a four-bit code for that number's length, and then the one-bit code for its end.
        static string Block(int mean)
        {
            int length = 32 - int.LeadingZeroCount(Math.Abs(mean)), bits = mean < 0 ? mean + (1 << length) - 1 : mean;
            return $"{length:b4}{(length == 0 ? "" : Convert.ToString(bits, 2).PadLeft(length, '0'))}0";
        }

        IEnumerable<byte> scan = string.Concat(inks.Select(ink => Block(127 - ink))).Chunk(8)
            .Select(bits => Convert.ToByte(new string(bits).PadRight(8, '1'), 2))
            .SelectMany(next => next == 0xFF ? new byte[] { next, 0 } : [next]);
        return
        [
            0xFF, 0xD8,
            .. Segment(0xEE, [.. "Adobe"u8, 0, 100, 0, 0, 0, 0, 0]),
            .. Segment(0xDB, [0, .. Enumerable.Repeat((byte)8, 64)]),
            .. Segment(0xC0, [8, 0, 8, 0, 8, 4, 1, 0x11, 0, 2, 0x11, 0, 3, 0x11, 0, 4, 0x11, 0]),
            .. Segment(0xC4, [0x00, 0, 0, 0, 9, .. new byte[12], 0, 1, 2, 3, 4, 5, 6, 7, 8]),
            .. Segment(0xC4, [0x10, 1, .. new byte[15], 0]),
            .. Segment(0xDA, [4, 1, 0, 2, 0, 3, 0, 4, 0, 0, 63, 0]),
            .. scan, 0xFF, 0xD9,
        ];
    }

    public static byte[] Tiff(int width, int height, int channels, SampleFormat format, byte[] samples, int orientation = 1)
    {
        var bytes = new MemoryStream();
        using (var tiff = BitMiracle.LibTiff.Classic.Tiff.ClientOpen("drawn", "w", bytes, new TiffStream()))
        {
            tiff.SetField(TiffTag.IMAGEWIDTH, width);
            tiff.SetField(TiffTag.IMAGELENGTH, height);
            tiff.SetField(TiffTag.SAMPLESPERPIXEL, channels);
            tiff.SetField(TiffTag.BITSPERSAMPLE, 8 * samples.Length / (width * height * channels));
            tiff.SetField(TiffTag.SAMPLEFORMAT, format);
            tiff.SetField(TiffTag.PHOTOMETRIC, channels == 1 ? Photometric.MINISBLACK : Photometric.RGB);
            tiff.SetField(TiffTag.PLANARCONFIG, PlanarConfig.CONTIG);
            tiff.SetField(TiffTag.COMPRESSION, Compression.LZW);
            tiff.SetField(TiffTag.ORIENTATION, orientation);
            tiff.SetField(TiffTag.ROWSPERSTRIP, 2);
            foreach (var (row, line) in samples.Chunk(samples.Length / height).Index())
            {
                tiff.WriteScanline(line, row);
            }
        }

        return bytes.ToArray();
    }

    private static byte[] Segment(byte marker, byte[] data) => [0xFF, marker, 0, (byte)(data.Length + 2), .. data];
}
