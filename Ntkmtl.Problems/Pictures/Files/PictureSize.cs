using System.Text.Json.Serialization;

namespace Ntkmtl.Problems.Pictures.Files;

/// <summary>A width and a height in pixels.</summary>
internal sealed record PictureSize(int Width, int Height)
{
    /// <summary>The most pixels that a file may hold: those of 8192 × 8192.</summary>
    public const int MostPixels = 1 << 26;

    [JsonIgnore]
    public int Pixels => Width * Height;

    /// <summary>The size that a file's header states, checked before anything is decoded.</summary>
    /// <exception cref="InvalidDataException">It is empty or too large.</exception>
    public static PictureSize Stated(long width, long height)
    {
        if (width <= 0 || height <= 0)
        {
            throw new InvalidDataException("has no pixels");
        }

        if ((double)width * height > MostPixels)
        {
            throw new InvalidDataException(
                $"is {width} × {height}, which is more than the limit of {MostPixels / 1_000_000} million pixels (8192 × 8192)");
        }

        if (Math.Max(width, height) > ushort.MaxValue)
        {
            throw new InvalidDataException($"is {width} × {height}, and the limit for a side is {ushort.MaxValue} pixels");
        }

        return new PictureSize((int)width, (int)height);
    }

    public PictureSize Transposed() => new(Height, Width);

    /// <summary>Whether the smaller is the larger scaled down, to within a pixel of rounding.</summary>
    public bool HasProportionsOf(PictureSize other)
    {
        var (small, large) = Pixels < other.Pixels ? (this, other) : (other, this);
        long mismatch = Math.Abs(((long)small.Width * large.Height) - ((long)small.Height * large.Width));
        return mismatch < Math.Max(large.Width, large.Height) && small.Width < large.Width && small.Height < large.Height;
    }

    public override string ToString() => FormattableString.Invariant($"{Width} × {Height}");
}
