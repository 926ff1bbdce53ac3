using System.Globalization;
using Ntkmtl.Problems.Pictures.Files;
using Ntkmtl.Training.Reports.Drawing;

namespace Ntkmtl.Problems.Pictures.Labels;

/// <summary>What tells a mask's classes apart.</summary>
internal enum MaskForm
{
    /// <summary>Whole numbers, as grey levels or in an array.</summary>
    Numbers,

    /// <summary>Places in a palette.</summary>
    Palette,

    Colours,

    /// <summary>Whether a pixel is nearer to black or to white.</summary>
    BlackAndWhite,
}

/// <summary>How the pixels of a mask become classes, and classes a mask of the same form.</summary>
/// <param name="Form">What a key is.</param>
/// <param name="Keys">Each class's number, place in the palette or <see cref="Rgba"/>.</param>
/// <param name="UnknownKeys">The keys of pixels without a label. A negative number or NaN is always one.</param>
/// <param name="Colours">Each class's <see cref="Rgba"/>, for a palette or colours.</param>
internal sealed record MaskEncoding(
    MaskForm Form, IReadOnlyList<long> Keys, IReadOnlyList<long> UnknownKeys, IReadOnlyList<uint> Colours)
{
    public const byte Unknown = byte.MaxValue;

    /// <summary>A byte holds these, <see cref="Unknown"/> and the class that training never saw.</summary>
    public const int MostClasses = 254;

    public string[] ClassNames() => [.. Keys.Select(NameOf)];

    public string NameOf(long key) =>
        Form == MaskForm.Colours ? Rgba.Name((uint)key) : key.ToString(CultureInfo.InvariantCulture);

    /// <summary>Null for a paint that a mask of this form cannot have.</summary>
    public double? KeyOf(Paint paint) => Form switch
    {
        MaskForm.Numbers => paint.Level ?? paint.Index,
        MaskForm.Palette => KeyOfMovedColour(paint) ?? paint.Index ?? KeyOfColour(paint) ?? paint.Level,
        MaskForm.Colours => paint.Colour,
        _ => LabelLook.Brightness(paint) >= 128 ? byte.MaxValue : 0,
    };

    /// <summary>The class, <see cref="Unknown"/>, or the number after the last class for one that training never saw.</summary>
    public byte ClassOf(Paint paint)
    {
        double? key = KeyOf(paint);
        if (key is < 0 or double.NaN || UnknownKeys.Any(unknown => unknown == key))
        {
            return Unknown;
        }

        return (byte)Keys.TakeWhile(known => known != key).Count();
    }

    public byte[] Png(PictureSize size, byte[] classes)
    {
        PngForm form = Form switch
        {
            MaskForm.Palette when Keys[^1] <= byte.MaxValue => PngForm.Palette,
            MaskForm.Colours => Colours.Contains(Rgba.Transparent) ? PngForm.ColourAndAlpha : PngForm.Colour,
            _ => Keys[^1] > byte.MaxValue ? PngForm.DeepGrey : PngForm.Grey,
        };
        byte[][] ofClass = [.. Keys.Select(key => Samples(form, key))];
        int step = ofClass[0].Length;
        byte[] samples = new byte[classes.Length * step];
        for (int pixel = 0; pixel < classes.Length; pixel++)
        {
            ofClass[classes[pixel]].CopyTo(samples.AsSpan(pixel * step));
        }

        return PngWriter.Encode(size.Width, size.Height, form, samples, form == PngForm.Palette ? PaletteBytes() : null);
    }

    private static byte[] Samples(PngForm form, long key) => form switch
    {
        _ when form == PngForm.DeepGrey => [(byte)(key >> 8), (byte)key],
        _ when form == PngForm.Colour => [Rgba.Red((uint)key), Rgba.Green((uint)key), Rgba.Blue((uint)key)],
        _ when form == PngForm.ColourAndAlpha => [.. Samples(PngForm.Colour, key), Rgba.Alpha((uint)key)],
        _ => [(byte)key],
    };

    // Programs that shrink a file sort its palette anew. A grey that is its own index is a number.
    private double? KeyOfMovedColour(Paint paint) =>
        paint.Index is { } index and not Unknown && paint.Level != index
        && Keys.Zip(Colours).Where(known => known.Second == paint.Colour).ToList() is [var only]
            ? only.First
            : null;

    // A grey is a number first, as where some files of a set have lost their palette.
    private double? KeyOfColour(Paint paint) =>
        paint.Level is { } level && Keys.Contains((long)level) ? null
        : Keys.Zip(Colours).Where(known => known.Second == paint.Colour).Select(known => (double?)known.First).FirstOrDefault();

    private byte[] PaletteBytes()
    {
        byte[] palette = new byte[3 * (Keys[^1] + 1)];
        foreach (var (key, colour) in Keys.Zip(Colours))
        {
            Samples(PngForm.Colour, colour).CopyTo(palette, 3 * key);
        }

        return palette;
    }
}
