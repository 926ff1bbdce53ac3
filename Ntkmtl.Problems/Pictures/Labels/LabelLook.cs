using Ntkmtl.Problems.Pictures.Files;

namespace Ntkmtl.Problems.Pictures.Labels;

/// <summary>Judges from their pixels what pictures of labels are.</summary>
internal static class LabelLook
{
    private const int MostClassesInFile = 40, MostClassesInSample = 100, LargestClass = 1000;
    private const int NearEnd = 8, FewestLightGreys = 3, LightGrey = 200, ColourNoise = 24;

    /// <summary>Whether some files of a target hold amounts, and not classes.</summary>
    public static bool IsMap(IEnumerable<Raster> sample)
    {
        List<PaintCount> all = [];
        int mostInFile = 0;
        bool anyLossy = false;
        foreach (Raster raster in sample)
        {
            if (Paint.Count(raster) is not { } counts)
            {
                return true;
            }

            all.AddRange(counts);
            mostInFile = Math.Max(mostInFile, counts.Length);
            anyLossy |= raster.IsLossy;
        }

        PaintCount[] paints = PaintCount.Sum(all);
        if (paints.Any(count => count.Paint is { Level: null, Colour: not Rgba.Transparent }))
        {
            return false;
        }

        if (IsBlurredBlackAndWhite(paints, anyLossy))
        {
            // A spot that fades has more grey than white.
            return Share(paints, level => level is > NearEnd and < byte.MaxValue - NearEnd) > Share(paints, IsWhite);
        }

        static bool IsAmount(float level) =>
            float.IsFinite(level) && level != ushort.MaxValue && (!float.IsInteger(level) || Math.Abs(level) > LargestClass);
        return mostInFile > MostClassesInFile || paints.Length > MostClassesInSample
            || paints.Any(count => IsAmount(count.Paint.Level ?? 0));
    }

    /// <summary>Whether a mask is black and white but for the greys that JPEG or a soft brush leaves at its edges.</summary>
    public static bool IsBlurredBlackAndWhite(PaintCount[] paints, bool isLossy)
    {
        if (!paints.All(count => count.Paint.Colour is { } colour && IsNearlyGrey(colour)))
        {
            return false;
        }

        int lightGreys = paints.Count(count => Brightness(count.Paint) is >= LightGrey and < byte.MaxValue);
        double black = Share(paints, level => level <= NearEnd), white = Share(paints, IsWhite);
        return (isLossy || lightGreys >= FewestLightGreys) && black > 0 && white > 0 && black + white >= 0.8;
    }

    public static float Brightness(Paint paint) => paint.Colour is { } colour ? Rgba.Green(colour) : paint.Level!.Value;

    public static bool IsNearlyGrey(uint colour) => colour != Rgba.Transparent
        && Math.Abs(Rgba.Red(colour) - Rgba.Green(colour)) + Math.Abs(Rgba.Blue(colour) - Rgba.Green(colour)) <= ColourNoise;

    private static bool IsWhite(float level) => level >= byte.MaxValue - NearEnd;

    private static double Share(PaintCount[] paints, Func<float, bool> holds) =>
        (double)paints.Where(count => holds(Brightness(count.Paint))).Sum(count => count.Pixels)
        / paints.Sum(count => count.Pixels);
}
