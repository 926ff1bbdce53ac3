namespace Ntkmtl.Problems.Pictures.Files;

/// <summary>A place along one side of a picture: two neighbouring pixels, and the second's share.</summary>
internal readonly record struct Between(int First, int Second, float Share)
{
    /// <summary>The pixel that the place is in.</summary>
    public int Nearest => Share < 0.5f ? First : Second;

    /// <summary>Beyond the outermost pixels' centres, those pixels go on.</summary>
    /// <param name="place">From 0 at the first pixel's centre.</param>
    /// <param name="side">The pixels along the side.</param>
    public static Between At(double place, int side)
    {
        place = Math.Clamp(place, 0, side - 1);
        return new Between((int)place, Math.Min((int)place + 1, side - 1), (float)(place - (int)place));
    }

    /// <summary>Where each pixel of a stretched side comes from.</summary>
    public static Between[] All(int from, int to) =>
        [.. Enumerable.Range(0, to).Select(pixel => At(((pixel + 0.5) * from / to) - 0.5, from))];
}
