using System.Runtime.InteropServices;
using Ntkmtl.Problems.Pictures.Files;

namespace Ntkmtl.Problems.Pictures.Labels;

/// <summary>One pixel of a mask or a map, in each way that it can be read.</summary>
/// <param name="Index">Its place in a palette.</param>
/// <param name="Level">Its number, if it is one or is an opaque grey.</param>
/// <param name="Colour">Its colour, unless it has more than 8 bits.</param>
internal readonly record struct Paint(int? Index, float? Level, uint? Colour)
{
    /// <summary>More different pixels than a mask with smoothed edges has.</summary>
    private const int MostCounted = 4096;

    public static Paint Of(Raster raster, uint pixel)
    {
        if (raster.Kind == PixelKind.Value)
        {
            float value = Raster.ValueOf(pixel);
            return new Paint(null, value, raster.Bits == 8 ? Rgba.Of((int)value, (int)value, (int)value) : null);
        }

        uint colour = Rgba.Solid(raster.ColourOf(pixel));
        bool isLevel = colour != Rgba.Transparent && Rgba.IsGrey(colour);
        return new Paint(raster.Kind == PixelKind.Index ? (int)pixel : null, isLevel ? Rgba.Red(colour) : null, colour);
    }

    /// <summary>How many pixels have each paint, or null if there are too many paints for a mask.</summary>
    public static PaintCount[]? Count(Raster raster)
    {
        Dictionary<uint, long> counts = [];
        for (ReadOnlySpan<uint> rest = raster.Pixels; !rest.IsEmpty;)
        {
            int run = rest.IndexOfAnyExcept(rest[0]) is >= 0 and var end ? end : rest.Length;

            // What lies under a transparent pixel is of no account.
            uint pixel = raster.Kind == PixelKind.Colour ? Rgba.Solid(rest[0]) : rest[0];
            CollectionsMarshal.GetValueRefOrAddDefault(counts, pixel, out _) += run;
            rest = rest[run..];
            if (counts.Count > MostCounted)
            {
                return null;
            }
        }

        return [.. counts.Select(count => new PaintCount(Of(raster, count.Key), count.Value))];
    }
}

internal readonly record struct PaintCount(Paint Paint, long Pixels)
{
    public static PaintCount[] Sum(IEnumerable<PaintCount> counts) =>
    [
        .. counts.AggregateBy(count => count.Paint, 0L, (sum, count) => sum + count.Pixels)
            .Select(total => new PaintCount(total.Key, total.Value)),
    ];
}
