using System.Runtime.InteropServices;
using Ntkmtl.Training;
using SkiaSharp;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Benchmarks.CelebA;

/// <summary>Decodes CelebA's aligned JPEGs and shrinks them for the network.</summary>
internal static class FaceImages
{
    public const int Width = 178, Height = 218, Side = 64;

    private const int LargestFile = 1 << 24;

    private static readonly SKImageInfo Pixels = new(Width, Height, SKColorType.Rgba8888, SKAlphaType.Opaque);

    /// <summary>A file's bytes, after those checks that need no decoding.</summary>
    public static byte[] ReadChecked(string path)
    {
        byte[] bytes = [];
        FileSet.Open(path, file =>
        {
            if (file.Length > LargestFile)
            {
                throw new InvalidDataException("it is far too large");
            }

            bytes = new byte[file.Length];
            file.ReadExactly(bytes);
            if (bytes is not [0xFF, 0xD8, ..] || bytes.AsSpan().LastIndexOf([(byte)0xFF, (byte)0xD9]) < 0)
            {
                throw new InvalidDataException("it does not start and end as a JPEG does");
            }
        });
        return bytes;
    }

    /// <summary>The images as [images, 3, 64, 64] from 0 to 1, resized with the smoothing that Pillow applies.</summary>
    public static Tensor Load(IReadOnlyList<string> paths)
    {
        using var scope = NewDisposeScope();
        byte[][] decoded;
        try
        {
            decoded = [.. paths.AsParallel().AsOrdered().Select(Decode)];
        }
        catch (AggregateException error) when (error.InnerException is InputException first)
        {
            throw new InputException(first.Message, error);
        }

        return (cat([.. decoded.Select(Shrink)]) / byte.MaxValue).MoveToOuterDisposeScope();
    }

    private static Tensor Shrink(byte[] rgba)
    {
        using var scope = NewDisposeScope();
        Tensor rgb = tensor(rgba).view(1, Height, Width, 4).narrow(3, 0, 3).permute(0, 3, 1, 2).contiguous().to(float32);
        return nn.functional
            .interpolate(rgb, [Side, Side], mode: InterpolationMode.Bilinear, align_corners: false, antialias: true)
            .MoveToOuterDisposeScope();
    }

    private static byte[] Decode(string path)
    {
        using var data = SKData.CreateCopy(ReadChecked(path));
        using SKCodec? codec = SKCodec.Create(data);
        if (codec is { Info: var info } && (info.Width, info.Height) != (Width, Height))
        {
            throw new InputException(
                $"{path}: the image is {info.Width} × {info.Height}, not {Width} × {Height}. Use CelebA's aligned images.");
        }

        byte[] rgba = GC.AllocateUninitializedArray<byte>(Pixels.BytesSize, pinned: true);
        if (codec?.GetPixels(Pixels, Marshal.UnsafeAddrOfPinnedArrayElement(rgba, 0)) != SKCodecResult.Success)
        {
            throw new InputException($"{path}: the JPEG is cut short or damaged. Get a whole copy of it.");
        }

        return rgba;
    }
}
