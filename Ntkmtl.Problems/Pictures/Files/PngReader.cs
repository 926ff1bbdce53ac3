using System.IO.Compression;
using System.Runtime.CompilerServices;

namespace Ntkmtl.Problems.Pictures.Files;

/// <summary>Decodes PNG. Skia would turn a mask's indices into colours, and drop the lower half of a map's 16 bits.</summary>
internal sealed class PngReader
{
    private static readonly Pass[] Whole = [new(0, 0, 1, 1)];

    private static readonly Pass[] Adam7 =
        [new(0, 0, 8, 8), new(4, 0, 8, 8), new(0, 4, 4, 8), new(2, 0, 4, 4), new(0, 2, 2, 4), new(1, 0, 2, 2), new(0, 1, 1, 2)];

    private readonly PngChunks png;
    private readonly int channels, bits;

    /// <summary>The pixels in 8 bits, and their values for as long as all are grey. Null where of no use.</summary>
    private readonly uint[]? colours;
    private uint[]? values;

    private PngReader(PngChunks png)
    {
        (this.png, bits) = (png, png.Bits);
        channels = png.ColourType switch
        {
            PngChunks.GreyAndAlpha => 2,
            PngChunks.Colour => 3,
            PngChunks.ColourAndAlpha => 4,
            _ => 1,
        };
        bool isDeep = bits == 16;
        values = channels == 1 || isDeep ? new uint[png.Size.Pixels] : null;
        colours = channels > (isDeep ? 2 : 1) ? new uint[png.Size.Pixels] : null;
    }

    public static Raster Read(byte[] bytes)
    {
        var png = new PngChunks(bytes);
        var reader = new PngReader(png);
        png.Packed.Position = 0;
        try
        {
            using var rows = new ZLibStream(png.Packed, CompressionMode.Decompress);
            Array.ForEach(png.IsInterlaced ? Adam7 : Whole, pass => reader.ReadPass(rows, pass));
        }
        catch (Exception error) when (error is IOException or InvalidDataException)
        {
            throw new InvalidDataException(PictureFile.Damaged, error);
        }

        return reader.Result().Upright(png.Orientation);
    }

    /// <summary>A sample of a row whose samples have 1, 2, 4, 8 or 16 bits, with the highest first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Sample(ReadOnlySpan<byte> row, int index, int bits) => bits switch
    {
        8 => row[index],
        16 => (row[2 * index] << 8) | row[(2 * index) + 1],
        _ => (row[index * bits / 8] >> (8 - bits - (index * bits % 8))) & ((1 << bits) - 1),
    };

    /// <summary>A grey of fewer than 8 bits stands for the same brightness from 0 to 255.</summary>
    public static int Widened(int sample, int bits) => bits < 8 ? sample * byte.MaxValue / ((1 << bits) - 1) : sample;

    private static void Unfilter(int filter, Span<byte> row, ReadOnlySpan<byte> above, int step)
    {
        if (filter > 4)
        {
            throw new InvalidDataException();
        }

        for (int i = 0; filter > 0 && i < row.Length; i++)
        {
            int left = i < step ? 0 : row[i - step];
            row[i] += (byte)(filter switch
            {
                1 => left,
                2 => above[i],
                3 => (left + above[i]) / 2,
                _ => Paeth(left, above[i], i < step ? 0 : above[i - step]),
            });
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Paeth(int left, int above, int corner)
    {
        int toLeft = Math.Abs(above - corner), toAbove = Math.Abs(left - corner);
        int toCorner = Math.Abs(left + above - (2 * corner));
        if (toLeft <= toAbove && toLeft <= toCorner)
        {
            return left;
        }

        return toAbove <= toCorner ? above : corner;
    }

    private void ReadPass(Stream rows, Pass pass)
    {
        var (width, height) = png.Size;
        int count = (width - pass.X + pass.StepX - 1) / pass.StepX;
        int length = (int)((((long)count * channels * bits) + 7) / 8);
        byte[] line = new byte[length + 1], above = new byte[length + 1];
        for (int y = pass.Y; count > 0 && y < height; y += pass.StepY)
        {
            rows.ReadExactly(line);
            Span<byte> row = line.AsSpan(1);
            Unfilter(line[0], row, above.AsSpan(1), step: Math.Max(1, channels * bits / 8));
            for (int i = 0; i < count; i++)
            {
                Store(row, i * channels, (y * width) + pass.X + (i * pass.StepX));
            }

            (line, above) = (above, line);
        }
    }

    private void Store(ReadOnlySpan<byte> row, int sample, int pixel)
    {
        int red = Sample(row, sample, bits);
        if (channels == 1)
        {
            float level = red == png.TransparentGrey ? float.NaN : Widened(red, bits);
            values![pixel] = png.ColourType == PngChunks.Indexed ? (uint)red : Raster.OfValue(level);
            return;
        }

        int green = channels > 2 ? Sample(row, sample + 1, bits) : red;
        int blue = channels > 2 ? Sample(row, sample + 2, bits) : red;
        int alpha = channels == 3 ? (1 << bits) - 1 : Sample(row, sample + channels - 1, bits);
        int extra = bits - 8;
        colours?[pixel] = Rgba.Of(red >> extra, green >> extra, blue >> extra, alpha >> extra);
        if (values is not null)
        {
            values[pixel] = Raster.OfValue(alpha == 0 ? float.NaN : red);
            values = red == green && green == blue ? values : null;
        }
    }

    private Raster Result()
    {
        if (values is null)
        {
            return new Raster(png.Size, PixelKind.Colour, colours!);
        }

        if (png.ColourType != PngChunks.Indexed)
        {
            return new Raster(png.Size, PixelKind.Value, values) { Bits = Math.Max(bits, 8) };
        }

        // Programs write the index 255 beside a palette of a few colours. Viewers show it black.
        uint[] palette = [.. png.Palette.Concat(Enumerable.Repeat(Rgba.Of(0, 0, 0), 256)).Take(256)];
        return new Raster(png.Size, PixelKind.Index, values) { Palette = palette };
    }

    /// <summary>The first pixel of one pass over the picture, and the steps between its pixels.</summary>
    private sealed record Pass(int X, int Y, int StepX, int StepY);
}
