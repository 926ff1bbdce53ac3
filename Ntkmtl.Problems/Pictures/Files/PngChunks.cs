using System.Buffers.Binary;
using ICSharpCode.SharpZipLib.Checksum;
using Ntkmtl.Training.Reports.Drawing;

namespace Ntkmtl.Problems.Pictures.Files;

/// <summary>What a PNG's chunks hold, with their checksums verified and the pixels still packed.</summary>
internal sealed class PngChunks
{
    public const int Grey = 0, Colour = 2, Indexed = 3, GreyAndAlpha = 4, ColourAndAlpha = 6;

    private const int Frame = 12, OrientationTag = 0x0112, ExifEntry = 12;

    private PictureSize? size;

    public PngChunks(byte[] bytes)
    {
        for (int at = PngWriter.Signature.Length; ;)
        {
            long length = bytes.Length - at < Frame ? -1 : BinaryPrimitives.ReadUInt32BigEndian(bytes.AsSpan(at));
            if (length < 0 || length > bytes.Length - at - Frame)
            {
                throw new InvalidDataException(PictureFile.Damaged);
            }

            var body = new ArraySegment<byte>(bytes, at + 4, (int)length + 4);
            at += (int)length + Frame;
            if (body.AsSpan().StartsWith("IEND"u8))
            {
                return;
            }

            var crc = new Crc32();
            crc.Update(body);
            bool isWhole = crc.Value == BinaryPrimitives.ReadUInt32BigEndian(bytes.AsSpan(at - 4));

            // A chunk whose name starts in lower case is optional, and viewers pass over a bad one.
            if (isWhole)
            {
                Take(body.AsSpan(0, 4), body.AsSpan(4));
            }
            else if (!char.IsAsciiLetterLower((char)body[0]))
            {
                throw new InvalidDataException(PictureFile.Damaged);
            }
        }
    }

    public PictureSize Size => size ?? throw new InvalidDataException(PictureFile.Damaged);

    public int Bits { get; private set; }

    public int ColourType { get; private set; }

    public bool IsInterlaced { get; private set; }

    public uint[] Palette { get; private set; } = [];

    /// <summary>The value that a file of 16-bit greys calls transparent, if any.</summary>
    public int? TransparentGrey { get; private set; }

    public int Orientation { get; private set; }

    public MemoryStream Packed { get; } = new();

    private static int OrientationIn(ReadOnlySpan<byte> exif)
    {
        bool isBigEndian = exif is [(byte)'M', ..];
        int Short(ReadOnlySpan<byte> at) =>
            isBigEndian ? BinaryPrimitives.ReadUInt16BigEndian(at) : BinaryPrimitives.ReadUInt16LittleEndian(at);
        int directory = exif.Length < 8 ? exif.Length : Short(exif[(isBigEndian ? 6 : 4)..]);
        int entries = directory + 2 > exif.Length ? 0 : Short(exif[directory..]);
        for (int at = directory + 2; entries > 0 && at + ExifEntry <= exif.Length; at += ExifEntry, entries--)
        {
            if (Short(exif[at..]) == OrientationTag)
            {
                return Short(exif[(at + 8)..]);
            }
        }

        return 0;
    }

    private void Take(ReadOnlySpan<byte> kind, ReadOnlySpan<byte> data)
    {
        if (kind.SequenceEqual("IHDR"u8))
        {
            TakeHeader(data);
        }
        else if (kind.SequenceEqual("IDAT"u8))
        {
            Packed.Write(data);
        }
        else if (kind.SequenceEqual("PLTE"u8))
        {
            Palette = [.. data[..(data.Length / 3 * 3)].ToArray().Chunk(3).Select(rgb => Rgba.Of(rgb[0], rgb[1], rgb[2]))];
        }
        else if (kind.SequenceEqual("tRNS"u8) && ColourType == Indexed)
        {
            for (int index = 0; index < Math.Min(data.Length, Palette.Length); index++)
            {
                uint colour = Palette[index];
                Palette[index] = Rgba.Of(Rgba.Red(colour), Rgba.Green(colour), Rgba.Blue(colour), data[index]);
            }
        }
        else if (kind.SequenceEqual("tRNS"u8) && (ColourType, Bits, data.Length) == (Grey, 16, 2))
        {
            TransparentGrey = BinaryPrimitives.ReadUInt16BigEndian(data);
        }
        else if (kind.SequenceEqual("eXIf"u8))
        {
            Orientation = OrientationIn(data);
        }
    }

    private void TakeHeader(ReadOnlySpan<byte> data)
    {
        bool isKnown = data is [_, _, _, _, _, _, _, _, var bits, var type, 0, 0, 0 or 1] && (type, bits)
            is (Grey or Indexed, 1 or 2 or 4 or 8) or (Grey, 16) or (Colour or GreyAndAlpha or ColourAndAlpha, 8 or 16);
        if (!isKnown)
        {
            throw new InvalidDataException(PictureFile.Damaged);
        }

        size = PictureSize.Stated(BinaryPrimitives.ReadUInt32BigEndian(data), BinaryPrimitives.ReadUInt32BigEndian(data[4..]));
        (Bits, ColourType, IsInterlaced) = (data[8], data[9], data[12] == 1);
    }
}
