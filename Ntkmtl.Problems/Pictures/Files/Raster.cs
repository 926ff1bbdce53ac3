namespace Ntkmtl.Problems.Pictures.Files;

/// <summary>What the 32 bits of a <see cref="Raster"/>'s pixel are.</summary>
internal enum PixelKind
{
    /// <summary>An <see cref="Rgba"/>.</summary>
    Colour,

    /// <summary>A place in the palette.</summary>
    Index,

    /// <summary>A float: a grey level, or an array's element. NaN where it is transparent.</summary>
    Value,
}

/// <summary>A colour in 32 bits, with red in the lowest byte. Alpha is not multiplied in.</summary>
internal static class Rgba
{
    public const uint Transparent = 0;

    public static uint Of(int red, int green, int blue, int alpha = byte.MaxValue) =>
        (uint)(red | (green << 8) | (blue << 16) | (alpha << 24));

    public static byte Red(uint colour) => (byte)colour;

    public static byte Green(uint colour) => (byte)(colour >> 8);

    public static byte Blue(uint colour) => (byte)(colour >> 16);

    public static byte Alpha(uint colour) => (byte)(colour >> 24);

    public static bool IsGrey(uint colour) => Red(colour) == Green(colour) && Green(colour) == Blue(colour);

    /// <summary>All that cannot be seen is one colour, and the rest is opaque.</summary>
    public static uint Solid(uint colour) => Alpha(colour) == 0 ? Transparent : colour | Of(0, 0, 0);

    public static string Name(uint colour) =>
        colour == Transparent ? "transparent" : $"#{Red(colour):x2}{Green(colour):x2}{Blue(colour):x2}";
}

/// <summary>A decoded picture, row after row, with its pixels as the file means them.</summary>
internal sealed record Raster(PictureSize Size, PixelKind Kind, uint[] Pixels)
{
    /// <summary>The <see cref="Bits"/> of floats, and of whole numbers that no PNG holds.</summary>
    public const int AnyNumber = 32;

    /// <summary>The size of the file's picture, which is larger where a photo was decoded at a reduced scale.</summary>
    public PictureSize FullSize { get; init; } = Size;

    public uint[] Palette { get; init; } = [];

    /// <summary>For values: 8, 16 or <see cref="AnyNumber"/>.</summary>
    public int Bits { get; init; } = 8;

    /// <summary>Whether the format changes pixels to save space.</summary>
    public bool IsLossy { get; init; }

    /// <summary>Whether the file stores it turned or mirrored.</summary>
    public bool WasTurned { get; init; }

    public static uint OfValue(float value) => BitConverter.SingleToUInt32Bits(value);

    public static float ValueOf(uint pixel) => BitConverter.UInt32BitsToSingle(pixel);

    /// <summary>The colour of one of its pixels, where they are no values.</summary>
    public uint ColourOf(uint pixel) => Kind == PixelKind.Index ? Palette[pixel] : pixel;

    /// <summary>The picture as it is meant to be seen.</summary>
    /// <param name="orientation">From 1 to 8, as EXIF and TIFF number the ways to store it. Any other changes nothing.</param>
    public Raster Upright(int orientation)
    {
        if (orientation is < 2 or > 8)
        {
            return this;
        }

        bool transposes = orientation > 4;
        bool reversesColumns = orientation is 2 or 3 or 7 or 8;
        bool reversesRows = orientation is 3 or 4 or 6 or 7;
        PictureSize upright = transposes ? Size.Transposed() : Size;
        uint[] pixels = GC.AllocateUninitializedArray<uint>(Pixels.Length);
        for (int row = 0; row < Size.Height; row++)
        {
            int y = reversesRows ? Size.Height - 1 - row : row;
            for (int column = 0; column < Size.Width; column++)
            {
                int x = reversesColumns ? Size.Width - 1 - column : column;
                pixels[transposes ? (x * upright.Width) + y : (y * upright.Width) + x] = Pixels[(row * Size.Width) + column];
            }
        }

        return this with
        {
            Size = upright,
            FullSize = transposes ? FullSize.Transposed() : FullSize,
            Pixels = pixels,
            WasTurned = true,
        };
    }
}
