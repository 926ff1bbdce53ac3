using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text;
using Ntkmtl.Problems.Pictures.Files;
using Ntkmtl.Training.Reports.Drawing;

namespace Ntkmtl.Problems.Pictures.Labels;

/// <summary>How the pixels of a map become numbers, and numbers a map of the same form.</summary>
/// <param name="Bits">8, 16 or <see cref="Raster.AnyNumber"/>.</param>
/// <param name="Unknown">The number that marks a pixel without a label. NaN, infinity and transparency always do.</param>
internal sealed record MapEncoding(int Bits, double? Unknown)
{
    private const int NpyAlignment = 64, NpyPrefix = 10;

    /// <summary>The number, or NaN where it is unknown.</summary>
    /// <exception cref="InvalidDataException">The pixel is coloured.</exception>
    public float ValueOf(Raster raster, uint pixel)
    {
        float value = raster.Kind == PixelKind.Value ? Raster.ValueOf(pixel) : Paint.Of(raster, pixel) switch
        {
            { Level: { } level } => level,
            { Colour: Rgba.Transparent } => float.NaN,
            _ => throw new InvalidDataException("is in colour, and a map has one number for each pixel: a grey level or a float"),
        };
        return float.IsFinite(value) && value != (float?)Unknown ? value : float.NaN;
    }

    /// <summary>Whole numbers in 8 or 16 bits. Any others run from black to white, only to be looked at.</summary>
    public byte[] Png(PictureSize size, float[] values)
    {
        if (Bits == 16)
        {
            byte[] samples = new byte[2 * values.Length];
            for (int pixel = 0; pixel < values.Length; pixel++)
            {
                BinaryPrimitives.WriteUInt16BigEndian(samples.AsSpan(2 * pixel), (ushort)Level(values[pixel], ushort.MaxValue));
            }

            return PngWriter.Encode(size.Width, size.Height, PngForm.DeepGrey, samples);
        }

        var range = new GreyRange(values.Min(), Math.Max(values.Max(), MathF.BitIncrement(values.Min())));
        byte Grey(float value) => (byte)(Bits == 8 ? Level(value, byte.MaxValue) : range.Level(value));
        return PngWriter.Encode(size.Width, size.Height, PngForm.Grey, Array.ConvertAll(values, Grey));
    }

    public static byte[] Npy(PictureSize size, float[] values)
    {
        string header = FormattableString.Invariant(
            $"{{'descr': '<f4', 'fortran_order': False, 'shape': ({size.Height}, {size.Width}), }}");
        header = header.PadRight((2 * NpyAlignment) - NpyPrefix - 1) + "\n";
        return
        [
            0x93, .. "NUMPY"u8, 1, 0, (byte)header.Length, 0,
            .. Encoding.ASCII.GetBytes(header), .. MemoryMarshal.AsBytes(values.AsSpan()),
        ];
    }

    // An answer that is cut off at either end must not read as unknown.
    private int Level(float value, int white) =>
        (int)Math.Clamp(MathF.Round(value), Unknown == 0 ? 1 : 0, Unknown == white ? white - 1 : white);
}
