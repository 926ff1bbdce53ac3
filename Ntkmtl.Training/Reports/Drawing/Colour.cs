namespace Ntkmtl.Training.Reports.Drawing;

internal readonly record struct Colour(byte Red, byte Green, byte Blue)
{
    /// <summary>
    /// Eight that stay apart under the common kinds of colour blindness, after Okabe and Ito, with a darker yellow.
    /// </summary>
    public static IReadOnlyList<Colour> Distinct { get; } =
        [.. new[] { 0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7, 0xE69F00, 0x56B4E9, 0x222222, 0x8C7B10 }.Select(From)];

    public static Colour Missing { get; } = From(0xDDDDDD);

    public bool IsDark => (0.299 * Red) + (0.587 * Green) + (0.114 * Blue) < 135;

    /// <summary>From white at 0 to dark blue at 1.</summary>
    public static Colour Blues(double share) => Ramp(share, 0xFFFFFF, 0x8FC0E0, 0x0A4A8A);

    /// <summary>From dark orange at -1, through white, to dark blue at 1.</summary>
    public static Colour Signed(double share) => share < 0 ? Ramp(-share, 0xFFFFFF, 0xF5B57F, 0xA83A00) : Blues(share);

    /// <summary>From yellow at 0 to dark violet at 1.</summary>
    public static Colour Depth(double share) => Ramp(share, 0xF5E550, 0x2A9D8F, 0x35105A);

    /// <summary>A colour for any number of classes.</summary>
    public static Colour OfClass(int number) => number < Distinct.Count ? Distinct[number] : From((int)(number * 0x9E3779B1L));

    /// <summary>From three intensities, each 0 to 1.</summary>
    public static Colour Mix(double red, double green, double blue) => new(Level(red), Level(green), Level(blue));

    public override string ToString() => $"#{Red:x2}{Green:x2}{Blue:x2}";

    private static Colour From(int rgb) => new((byte)(rgb >> 16), (byte)(rgb >> 8), (byte)rgb);

    private static byte Level(double intensity) => (byte)Math.Round(255 * Math.Clamp(intensity, 0, 1));

    private static Colour Ramp(double share, int start, int middle, int end)
    {
        double along = 2 * Math.Clamp(share, 0, 1);
        var (from, to, rest) = along < 1 ? (From(start), From(middle), along) : (From(middle), From(end), along - 1);
        double Between(byte first, byte second) => (first + (rest * (second - first))) / 255;
        return Mix(Between(from.Red, to.Red), Between(from.Green, to.Green), Between(from.Blue, to.Blue));
    }
}
