using System.Runtime.InteropServices;
using BitMiracle.LibTiff.Classic;

namespace Ntkmtl.Problems.Pictures.Files;

/// <summary>Decodes the first page of a TIFF. One channel keeps its numbers or indices, and several become colours.</summary>
internal static class TiffReader
{
    // The library's own handler writes to the console.
    static TiffReader() => Tiff.SetErrorHandler(new Silence());

    public static Raster Read(byte[] bytes)
    {
        try
        {
            using Tiff tiff = Tiff.ClientOpen("picture", "r", new MemoryStream(bytes), new TiffStream()) ?? throw Damaged();
            var size = PictureSize.Stated(Field(tiff, TiffTag.IMAGEWIDTH), Field(tiff, TiffTag.IMAGELENGTH));
            PictureSize piece = tiff.IsTiled()
                ? PictureSize.Stated(Field(tiff, TiffTag.TILEWIDTH), Field(tiff, TiffTag.TILELENGTH))
                : size with { Height = (int)Math.Clamp((uint)Field(tiff, TiffTag.ROWSPERSTRIP), 1, size.Height) };
            int orientation = Field(tiff, TiffTag.ORIENTATION);
            Raster stored = Field(tiff, TiffTag.SAMPLESPERPIXEL) switch
            {
                1 => ReadChannel(tiff, size, piece),
                <= 5 => ReadColours(tiff, size, (Orientation)orientation),
                _ => throw new InvalidDataException("has more channels than a photo, a mask or a map can have"),
            };
            return stored.Upright(orientation);
        }
        catch (Exception error) when (error is not InvalidDataException)
        {
            // The library does not check all that it reads, so damage surfaces as an exception of almost any type.
            throw new InvalidDataException(PictureFile.Damaged, error);
        }
    }

    private static InvalidDataException Damaged() => new(PictureFile.Damaged);

    private static int Field(Tiff tiff, TiffTag tag) => tiff.GetFieldDefaulted(tag)?[0].ToInt() ?? 0;

    private static Raster ReadColours(Tiff tiff, PictureSize size, Orientation asStored)
    {
        if (!tiff.RGBAImageOK(out _))
        {
            throw new InvalidDataException("is a kind of TIFF that cannot be read, and must first be saved as 8-bit RGB");
        }

        int[] pixels = new int[size.Pixels];
        if (!tiff.ReadRGBAImageOriented(size.Width, size.Height, pixels, asStored, stopOnError: true))
        {
            throw Damaged();
        }

        return new Raster(size, PixelKind.Colour, Array.ConvertAll(pixels, pixel => WithoutAlphaFactor((uint)pixel)))
        {
            IsLossy = Field(tiff, TiffTag.COMPRESSION) == (int)Compression.JPEG,
        };
    }

    private static uint WithoutAlphaFactor(uint colour)
    {
        int alpha = Rgba.Alpha(colour);
        int Restore(int level) => Math.Min(byte.MaxValue, ((level * byte.MaxValue) + (alpha / 2)) / alpha);
        return alpha is 0 or byte.MaxValue
            ? colour
            : Rgba.Of(Restore(Rgba.Red(colour)), Restore(Rgba.Green(colour)), Restore(Rgba.Blue(colour)), alpha);
    }

    private static Raster ReadChannel(Tiff tiff, PictureSize size, PictureSize piece)
    {
        int bits = Field(tiff, TiffTag.BITSPERSAMPLE);
        var format = (SampleFormat)Field(tiff, TiffTag.SAMPLEFORMAT);
        var meaning = (Photometric?)tiff.GetField(TiffTag.PHOTOMETRIC)?[0].ToInt();
        bool isIndexed = meaning == Photometric.PALETTE;
        bool isLevel = format is not (SampleFormat.IEEEFP or SampleFormat.INT) && bits <= 16;
        uint Pixel(float sample)
        {
            if (isIndexed || !isLevel)
            {
                return isIndexed ? (uint)sample : Raster.OfValue(sample);
            }

            int level = meaning == Photometric.MINISWHITE ? (1 << bits) - 1 - (int)sample : (int)sample;
            return Raster.OfValue(PngReader.Widened(level, bits));
        }

        uint[] pixels = new uint[size.Pixels];
        int stride = (int)((((long)piece.Width * bits) + 7) / 8);
        byte[] buffer = new byte[checked(stride * piece.Height)];
        for (int top = 0, number = 0; top < size.Height; top += piece.Height)
        {
            for (int left = 0; left < size.Width; left += piece.Width, number++)
            {
                int rows = Math.Min(piece.Height, size.Height - top);
                int columns = Math.Min(piece.Width, size.Width - left);
                ReadPiece(tiff, number, buffer, needed: rows * stride);
                for (int i = 0; i < rows * columns; i++)
                {
                    var (y, x) = Math.DivRem(i, columns);
                    pixels[((top + y) * size.Width) + left + x] = Pixel(Sample(buffer.AsSpan(y * stride), x, bits, format));
                }
            }
        }

        return new Raster(size, isIndexed ? PixelKind.Index : PixelKind.Value, pixels)
        {
            Palette = isIndexed ? Palette(tiff, bits) : [],
            Bits = isLevel ? Math.Max(bits, 8) : Raster.AnyNumber,
            IsLossy = Field(tiff, TiffTag.COMPRESSION) == (int)Compression.JPEG,
        };
    }

    private static void ReadPiece(Tiff tiff, int number, byte[] buffer, int needed)
    {
        int read = tiff.IsTiled()
            ? tiff.ReadEncodedTile(number, buffer, 0, buffer.Length)
            : tiff.ReadEncodedStrip(number, buffer, 0, buffer.Length);
        if (read < needed)
        {
            throw Damaged();
        }
    }

    private static float Sample(ReadOnlySpan<byte> row, int index, int bits, SampleFormat format) => (format, bits) switch
    {
        (SampleFormat.IEEEFP, 16) => (float)MemoryMarshal.Cast<byte, Half>(row)[index],
        (SampleFormat.IEEEFP, 32) => MemoryMarshal.Cast<byte, float>(row)[index],
        (SampleFormat.IEEEFP, 64) => (float)MemoryMarshal.Cast<byte, double>(row)[index],
        (SampleFormat.INT, 8) => (sbyte)row[index],
        (SampleFormat.INT, 16) => MemoryMarshal.Cast<byte, short>(row)[index],
        (SampleFormat.INT, 32) => MemoryMarshal.Cast<byte, int>(row)[index],
        (SampleFormat.INT, 64) => MemoryMarshal.Cast<byte, long>(row)[index],
        (_, 1 or 2 or 4 or 8) => PngReader.Sample(row, index, bits),
        (_, 16) => MemoryMarshal.Cast<byte, ushort>(row)[index],
        (_, 32) => MemoryMarshal.Cast<byte, uint>(row)[index],
        _ => throw new InvalidDataException($"has {bits} bits a pixel, and must first be saved with 8, 16 or 32"),
    };

    private static uint[] Palette(Tiff tiff, int bits)
    {
        if (bits > 8)
        {
            throw new InvalidDataException("has a palette of more than 256 colours");
        }

        short[][] levels = Array.ConvertAll(tiff.GetField(TiffTag.COLORMAP), channel => channel.ToShortArray());
        int Level(int channel, int index) => (ushort)levels[channel][index] >> 8;
        return [.. Enumerable.Range(0, 1 << bits).Select(index => Rgba.Of(Level(0, index), Level(1, index), Level(2, index)))];
    }

    private sealed class Silence : TiffErrorHandler
    {
        public override void ErrorHandler(Tiff tif, string method, string format, params object[] args)
        {
        }

        public override void WarningHandler(Tiff tif, string method, string format, params object[] args)
        {
        }
    }
}
