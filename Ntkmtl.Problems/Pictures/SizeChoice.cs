using Ntkmtl.Problems.Pictures.Files;

namespace Ntkmtl.Problems.Pictures;

/// <summary>Chooses the size at which a network sees photos, where the user has not.</summary>
internal static class SizeChoice
{
    // About what a processor trains a ResNet on in minutes.
    private const double MostPixels = 192 * 192;

    // A ResNet halves a picture five times, and needs something to be left.
    private const double FewestPixelsOfResNet = 64 * 64;

    private const int Step = 32, ShortestSide = 16;

    /// <summary>The size of the photo with the median proportions, scaled to a number of pixels that suits.</summary>
    public static PictureSize For(IReadOnlyList<PictureSize> photos, bool isResNet)
    {
        double Median(Func<PictureSize, double> measure) => photos.Select(measure).Order().ElementAt(photos.Count / 2);
        double proportion = Median(size => (double)size.Width / size.Height), pixels = Median(size => size.Pixels);
        double wanted = Math.Clamp(pixels, isResNet ? FewestPixelsOfResNet : 1, MostPixels);
        int step = pixels > MostPixels ? Step : 1;
        int Side(double squared) => Math.Max(ShortestSide, step * (int)Math.Round(Math.Sqrt(squared) / step));
        return new PictureSize(Side(wanted * proportion), Side(wanted / proportion));
    }
}
