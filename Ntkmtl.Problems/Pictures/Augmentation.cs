using Ntkmtl.Problems.Pictures.Files;
using Ntkmtl.Training;

namespace Ntkmtl.Problems.Pictures;

/// <summary>The random changes that training may make to a picture.</summary>
[Flags]
internal enum Augmentations
{
    None = 0,

    /// <summary>Left and right change places.</summary>
    Mirror = 1,

    /// <summary>Top and bottom change places.</summary>
    Flip = 2,

    /// <summary>It moves by up to a sixteenth of its width and height.</summary>
    Shift = 4,

    /// <summary>It grows or shrinks by up to a fifth.</summary>
    Zoom = 8,

    /// <summary>Its brightness and contrast change by up to 15%.</summary>
    Light = 16,
}

/// <summary>One row's changes. Its photos, masks and maps all take their pixels from the same places.</summary>
/// <param name="Columns">Where each column comes from.</param>
/// <param name="Rows">Where each row comes from.</param>
/// <param name="Gain">Multiplies a photo's levels, which run from 0 to 1.</param>
/// <param name="Offset">Is then added to them.</param>
internal sealed record Augmentation(Source[] Columns, Source[] Rows, float Gain, float Offset)
{
    /// <summary>The numbers that a row takes from the stream, whichever changes are allowed.</summary>
    public const int Draws = 7;

    private const double GreatestShift = 1.0 / 16, GreatestZoom = 1.2, GreatestLight = 0.15;

    public static Augmentation None(PictureSize size) => new(Side(size.Width, false, 0, 1), Side(size.Height, false, 0, 1), 1, 0);

    public static Augmentation Draw(Augmentations allowed, PictureSize size, RandomStream random)
    {
        double Next(Augmentations change)
        {
            double drawn = random.Between(-1, 1);
            return allowed.HasFlag(change) ? drawn : 0;
        }

        bool mirrors = Next(Augmentations.Mirror) > 0, flips = Next(Augmentations.Flip) > 0;
        double across = GreatestShift * Next(Augmentations.Shift), down = GreatestShift * Next(Augmentations.Shift);
        double zoom = Math.Pow(GreatestZoom, Next(Augmentations.Zoom));
        double brightness = 1 + (GreatestLight * Next(Augmentations.Light));
        double contrast = 1 + (GreatestLight * Next(Augmentations.Light));
        return new Augmentation(
            Side(size.Width, mirrors, across, zoom),
            Side(size.Height, flips, down, zoom),
            Gain: (float)(brightness * contrast),
            Offset: (float)(brightness * (1 - contrast) / 2));
    }

    /// <summary>Writes a mask or map. What comes from outside the picture is unknown.</summary>
    public void Move<TStored, TOut>(TStored[] pixels, Span<TOut> moved, Func<TStored, TOut> convert, TOut unknown)
    {
        int at = 0;
        foreach (Source y in Rows)
        {
            int start = y.Place.Nearest * Columns.Length;
            foreach (Source x in Columns)
            {
                moved[at++] = x.IsInside && y.IsInside ? convert(pixels[start + x.Place.Nearest]) : unknown;
            }
        }
    }

    /// <summary>Writes a photo, normalised, into pixels of so many channels. Its edges go on outside it.</summary>
    public void MovePhoto(byte[] rgb, Span<float> moved, int stride, Normalisation normalisation)
    {
        for (int channel = 0; channel < 3; channel++)
        {
            float mean = (float)normalisation.Mean[channel], scale = (float)(1 / normalisation.Deviation[channel]);
            int at = channel;
            foreach (var (y, _) in Rows)
            {
                ReadOnlySpan<byte> above = rgb.AsSpan((3 * y.First * Columns.Length) + channel);
                ReadOnlySpan<byte> below = rgb.AsSpan((3 * y.Second * Columns.Length) + channel);
                foreach (var (x, _) in Columns)
                {
                    float level = x.Share == 0 && y.Share == 0 ? above[3 * x.First] : float.Lerp(
                        float.Lerp(above[3 * x.First], above[3 * x.Second], x.Share),
                        float.Lerp(below[3 * x.First], below[3 * x.Second], x.Share),
                        y.Share);
                    moved[at] = (float.ClampNative((level / byte.MaxValue * Gain) + Offset, 0, 1) - mean) * scale;
                    at += stride;
                }
            }
        }
    }

    // A shift is by whole pixels, which blurs nothing.
    private static Source[] Side(int pixels, bool reverses, double shift, double zoom)
    {
        double centre = (pixels - 1) / 2.0, step = (reverses ? -1 : 1) / zoom, moved = Math.Round(shift * pixels);
        Source From(double place) => new(Between.At(place, pixels), IsInside: place >= -0.5 && place < pixels - 0.5);
        return [.. Enumerable.Range(0, pixels).Select(pixel => From(centre + ((pixel - centre) * step) + moved))];
    }
}

/// <summary>Where one row or column of a changed picture comes from.</summary>
internal readonly record struct Source(Between Place, bool IsInside);
