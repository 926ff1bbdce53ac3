using Ntkmtl.Control.MuJoCo;

namespace Ntkmtl.Control.MetaWorld;

/// <summary>The pieces that Meta-World's rewards are made of. Each is a score from 0 to 1.</summary>
internal static class Shaping
{
    /// <summary>1 up to the radius, 0.1 one margin further, and falling with the square of the distance from there.</summary>
    public static double LongTail(double distance, double radius, double margin) =>
        1 / (1 + (9 * SquaredExcess(distance - radius, margin)));

    /// <summary>The same on both sides of an interval.</summary>
    public static double LongTail(double value, double low, double high, double margin) =>
        LongTail(Math.Max(low - value, value - high), 0, margin);

    /// <summary>1 up to the radius, 0.1 one margin further, and falling as a bell curve.</summary>
    public static double Gaussian(double distance, double radius, double margin) =>
        Math.Pow(0.1, SquaredExcess(distance - radius, margin));

    /// <summary>The Hamacher product, a soft "and".</summary>
    public static double Both(double a, double b) => a + b == 0 ? 0 : a * b / (a + b - (a * b));

    /// <summary>1 outside a box. Inside, it grows from 0 on the faces at one corner to 1 at the opposite corner.</summary>
    public static double ClearOf(Vector point, Vector worst, Vector best)
    {
        Vector way = point - worst, size = best - worst;
        var share = new Vector(way.X / size.X, way.Y / size.Y, way.Z / size.Z);
        return share == share.Clamp(default, new Vector(1, 1, 1)) ? share.X * share.Y * share.Z : 1;
    }

    private static double SquaredExcess(double excess, double margin) =>
        excess <= 0 ? 0 : margin <= 0 ? double.PositiveInfinity : excess * excess / (margin * margin);
}
