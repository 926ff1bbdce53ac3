using System.Numerics;

namespace Ntkmtl.Problems.Pictures.Files;

/// <summary>Stretches pictures to another size. Pixels are squares with their centres at halves, as in Pillow.</summary>
internal static class Resampling
{
    // On grey, both a black and a white drawing on a clear ground stay visible.
    private const float Backdrop = 128;

    /// <summary>For each new pixel, the old one under its centre, so that no two classes or depths are ever mixed.</summary>
    public static T[] Nearest<T>(Raster raster, PictureSize size, Func<uint, T> convert)
    {
        static int Under(int place, int from, int to) => (int)(((2L * place) + 1) * from / (2L * to));
        int[] columns = [.. Enumerable.Range(0, size.Width).Select(x => Under(x, raster.Size.Width, size.Width))];
        var result = new T[size.Pixels];
        uint last = raster.Pixels[0];
        T converted = convert(last);
        for (int y = 0; y < size.Height; y++)
        {
            int start = Under(y, raster.Size.Height, size.Height) * raster.Size.Width;
            for (int x = 0; x < size.Width; x++)
            {
                uint pixel = raster.Pixels[start + columns[x]];
                converted = pixel == last ? converted : convert(pixel);
                last = pixel;
                result[(y * size.Width) + x] = converted;
            }
        }

        return result;
    }

    /// <summary>Red, green and blue for each pixel, by a bilinear filter that widens as the photo shrinks.</summary>
    /// <param name="raster">The photo.</param>
    /// <param name="size">The new size.</param>
    /// <param name="range">The values that are black and white, if it has more than 8 bits.</param>
    public static byte[] Photo(Raster raster, PictureSize size, GreyRange range)
    {
        Taps[] across = Taps.Between(raster.Size.Width, size.Width), down = Taps.Between(raster.Size.Height, size.Height);
        var line = new Vector3[raster.Size.Width];
        var narrowed = new Vector3[checked(raster.Size.Height * size.Width)];
        for (int y = 0; y < raster.Size.Height; y++)
        {
            ReadLine(raster, y, raster.Bits > 8 ? range : GreyRange.OfBytes, line);
            for (int x = 0; x < size.Width; x++)
            {
                narrowed[(y * size.Width) + x] = across[x].Apply(line, stride: 1);
            }
        }

        byte[] result = new byte[3 * size.Pixels];
        for (int y = 0, at = 0; y < size.Height; y++)
        {
            for (int x = 0; x < size.Width; x++, at += 3)
            {
                Vector3 levels = down[y].Apply(narrowed.AsSpan(x), stride: size.Width) + new Vector3(0.5f);
                (result[at], result[at + 1], result[at + 2]) = ((byte)levels.X, (byte)levels.Y, (byte)levels.Z);
            }
        }

        return result;
    }

    private static void ReadLine(Raster raster, int y, GreyRange range, Vector3[] line)
    {
        ReadOnlySpan<uint> pixels = raster.Pixels.AsSpan(y * line.Length, line.Length);
        for (int x = 0; x < line.Length; x++)
        {
            if (raster.Kind == PixelKind.Value)
            {
                float value = Raster.ValueOf(pixels[x]);
                line[x] = new Vector3(float.IsFinite(value) ? range.Level(value) : Backdrop);
                continue;
            }

            uint colour = raster.ColourOf(pixels[x]);
            var levels = new Vector3(Rgba.Red(colour), Rgba.Green(colour), Rgba.Blue(colour));
            byte alpha = Rgba.Alpha(colour);
            line[x] = alpha == byte.MaxValue ? levels : Vector3.Lerp(new Vector3(Backdrop), levels, alpha / 255f);
        }
    }

    /// <summary>The old pixels that make up a new one along one side, with weights that add up to 1.</summary>
    private readonly record struct Taps(int First, float[] Weights)
    {
        public static Taps[] Between(int from, int to)
        {
            double scale = (double)from / to, reach = Math.Max(1, scale);
            return [.. Enumerable.Range(0, to).Select(place => Around((place + 0.5) * scale))];

            Taps Around(double centre)
            {
                int first = Math.Max(0, (int)(centre - reach + 0.5)), end = Math.Min(from, (int)(centre + reach + 0.5));
                float[] weights = new float[end - first];
                for (int i = 0; i < weights.Length; i++)
                {
                    weights[i] = (float)Math.Max(0, 1 - (Math.Abs(first + i + 0.5 - centre) / reach));
                }

                float total = weights.Sum();
                return new Taps(first, Array.ConvertAll(weights, weight => weight / total));
            }
        }

        public Vector3 Apply(ReadOnlySpan<Vector3> pixels, int stride)
        {
            Vector3 sum = default;
            for (int i = 0; i < Weights.Length; i++)
            {
                sum += Weights[i] * pixels[(First + i) * stride];
            }

            return sum;
        }
    }
}

/// <summary>The values that stand for black and for white in a grey picture.</summary>
internal sealed record GreyRange(double Black, double White)
{
    public static GreyRange OfBytes { get; } = new(0, byte.MaxValue);

    public static GreyRange Of16Bits { get; } = new(0, ushort.MaxValue);

    public float Level(float value) => (float)Math.Clamp(byte.MaxValue * (value - Black) / (White - Black), 0, byte.MaxValue);
}
