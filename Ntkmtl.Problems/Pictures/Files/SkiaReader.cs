using System.Runtime.InteropServices;
using SkiaSharp;

namespace Ntkmtl.Problems.Pictures.Files;

/// <summary>Decodes JPEG, WebP, BMP and GIF, of which an animation gives its first frame.</summary>
internal static class SkiaReader
{
    private const int GreatestReduction = 8;

    private static readonly SKColorSpace Srgb = SKColorSpace.CreateSrgb();

    /// <param name="bytes">The file.</param>
    /// <param name="photoSize">The size that a photo is needed at. Null for labels, to which no colour profile applies.</param>
    public static Raster Read(byte[] bytes, PictureSize? photoSize)
    {
        using var data = SKData.CreateCopy(bytes);
        using SKCodec codec = SKCodec.Create(data) ?? throw new InvalidDataException(PictureFile.Damaged);
        var full = PictureSize.Stated(codec.Info.Width, codec.Info.Height);
        bool isJpeg = codec.EncodedFormat == SKEncodedImageFormat.Jpeg;
        int orientation = (int)codec.EncodedOrigin;
        PictureSize size = isJpeg && photoSize is not null
            ? Reduced(codec, full, orientation > 4 ? photoSize.Transposed() : photoSize)
            : full;

        var info = new SKImageInfo(
            size.Width, size.Height, SKColorType.Rgba8888, SKAlphaType.Unpremul, photoSize is null ? null : Srgb);
        uint[] pixels = new uint[size.Pixels];
        using var pinned = new PinnedGCHandle<uint[]>(pixels);
        if (codec.GetPixels(info, Marshal.UnsafeAddrOfPinnedArrayElement(pixels, 0)) != SKCodecResult.Success)
        {
            throw new InvalidDataException(PictureFile.Damaged);
        }

        bool isLossyWebp = codec.EncodedFormat == SKEncodedImageFormat.Webp && bytes.AsSpan(12).StartsWith("VP8 "u8);
        return new Raster(size, PixelKind.Colour, pixels) { FullSize = full, IsLossy = isJpeg || isLossyWebp }
            .Upright(orientation);
    }

    // JPEG decodes far faster at a half, a quarter or an eighth. Twice the needed size leaves the smoothing to our own filter.
    private static PictureSize Reduced(SKCodec codec, PictureSize full, PictureSize needed)
    {
        int reduction = GreatestReduction;
        while (reduction > 1 && (full.Width < 2 * reduction * needed.Width || full.Height < 2 * reduction * needed.Height))
        {
            reduction /= 2;
        }

        SKSizeI scaled = codec.GetScaledDimensions(1f / reduction);
        return new PictureSize(scaled.Width, scaled.Height);
    }
}
