using Ntkmtl.Problems.Benchmarks.Scenes;
using Ntkmtl.Training;
using Ntkmtl.Training.Reports.Drawing;

namespace Ntkmtl.Problems.Pictures.Files;

/// <summary>
/// Reads a picture by its first bytes, whatever its extension. Every fault is an <see cref="InvalidDataException"/> whose
/// message continues a sentence that starts with the file's name.
/// </summary>
internal static class PictureFile
{
    public const string Damaged = "is cut short or damaged";

    private const long LargestFile = 1L << 30;
    private const int SignatureBytes = 16;

    private enum Format
    {
        Unknown,
        Png,
        Tiff,
        Npy,
        Heif,
        ForSkia,
    }

    public static byte[] ReadBytes(string path)
    {
        try
        {
            return Length(path) switch
            {
                null => throw new InvalidDataException(Directory.Exists(path) ? "is a folder" : "does not exist"),
                0 => throw new InvalidDataException("is empty"),
                > LargestFile => throw new InvalidDataException("is larger than the limit of 1 GB"),
                _ => File.ReadAllBytes(path),
            };
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InvalidDataException($"cannot be read ({PlainText.Of(error.Message)})", error);
        }
    }

    /// <summary>Whether there is such a file, and it starts as a picture does.</summary>
    public static bool IsPicture(string path)
    {
        try
        {
            if (Length(path) is not >= SignatureBytes)
            {
                return false;
            }

            using FileStream file = File.OpenRead(path);
            byte[] start = new byte[SignatureBytes];
            file.ReadExactly(start);
            return FormatOf(start) != Format.Unknown;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return false;
        }
    }

    /// <summary>Decodes a mask or a map, with no pixel changed.</summary>
    public static Raster Decode(byte[] bytes) => Decode(bytes, photoSize: null);

    /// <summary>Decodes a photo in sRGB. One that is far larger than is needed may come at a reduced scale.</summary>
    public static Raster DecodePhoto(byte[] bytes, PictureSize needed) => Decode(bytes, needed);

    private static Raster Decode(byte[] bytes, PictureSize? photoSize) => FormatOf(bytes) switch
    {
        Format.Png => PngReader.Read(bytes),
        Format.Tiff => TiffReader.Read(bytes),
        Format.Npy => ReadArray(bytes),
        Format.ForSkia => SkiaReader.Read(bytes, photoSize),
        Format.Heif => throw new InvalidDataException("is HEIC or AVIF, which must first be converted to JPEG or PNG"),
        _ => throw new InvalidDataException("is not a JPEG, PNG, WebP, TIFF, BMP, GIF or .npy file"),
    };

    // A link has a length of its own. A pipe or a device has none, and so is never opened.
    private static long? Length(string path)
    {
        var file = new FileInfo(path);
        FileInfo target = file.LinkTarget is null ? file : (FileInfo)file.ResolveLinkTarget(returnFinalTarget: true)!;
        return target.Exists ? target.Length : null;
    }

    private static Format FormatOf(ReadOnlySpan<byte> bytes) => bytes switch
    {
        _ when bytes.StartsWith(PngWriter.Signature) => Format.Png,
        [0x49, 0x49, 42 or 43, 0, ..] or [0x4D, 0x4D, 0, 42 or 43, ..] => Format.Tiff,
        [0x93, .. var rest] when rest.StartsWith("NUMPY"u8) => Format.Npy,
        [0xFF, 0xD8, ..] => Format.ForSkia,
        _ when bytes.StartsWith("GIF8"u8) || bytes.StartsWith("BM"u8) => Format.ForSkia,
        { Length: >= 12 } when bytes.StartsWith("RIFF"u8) && bytes[8..].StartsWith("WEBP"u8) => Format.ForSkia,
        { Length: >= 12 } when bytes[4..].StartsWith("ftyphei"u8) || bytes[4..].StartsWith("ftypavi"u8) => Format.Heif,
        _ => Format.Unknown,
    };

    private static Raster ReadArray(byte[] bytes)
    {
        NpyArray array;
        try
        {
            array = NpyArray.Read(new MemoryStream(bytes));
        }
        catch (Exception error) when (error is InvalidDataException or EndOfStreamException)
        {
            string reason = error is EndOfStreamException ? "it is cut short" : error.Message;
            throw new InvalidDataException($"cannot be read as a .npy file: {reason}", error);
        }

        var (height, width) = array.Shape switch
        {
            [var rows, var columns] => (rows, columns),
            [var rows, var columns, 1] => (rows, columns),
            [1, var rows, var columns] => (rows, columns),
            _ => throw new InvalidDataException(
                $"has the shape ({string.Join(", ", array.Shape)}), and must have one number for each pixel"),
        };
        var size = PictureSize.Stated(width, height);
        uint[] pixels = Array.ConvertAll(array.Values, Raster.OfValue);
        var raster = new Raster(array.ColumnMajor ? size.Transposed() : size, PixelKind.Value, pixels)
        {
            Bits = array.Type switch { "u1" or "b1" => 8, "u2" => 16, _ => Raster.AnyNumber },
        };
        const int transposed = 5;
        return array.ColumnMajor ? raster.Upright(transposed) with { WasTurned = false } : raster;
    }
}
