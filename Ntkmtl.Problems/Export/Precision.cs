namespace Ntkmtl.Problems.Export;

internal static class Precision
{
    private const double FloatRounding = 1.0 / (1 << 24);

    /// <summary>Whether float cannot hold values around a centre to within a share of their spread, as with timestamps.</summary>
    public static bool FloatBlurs(double centre, double spread, double share)
    {
        double largest = Math.Abs(centre) + (10 * spread);
        return spread > 0 && (largest * FloatRounding > share * spread || largest > float.MaxValue);
    }
}
