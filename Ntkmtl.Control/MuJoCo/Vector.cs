namespace Ntkmtl.Control.MuJoCo;

/// <summary>A point or a direction in metres, laid out as MuJoCo's three doubles.</summary>
internal readonly record struct Vector(double X, double Y, double Z)
{
    public double Length => Math.Sqrt((X * X) + (Y * Y) + (Z * Z));

    public static Vector operator +(Vector a, Vector b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    public static Vector operator -(Vector a, Vector b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    public static Vector operator *(Vector a, double factor) => new(a.X * factor, a.Y * factor, a.Z * factor);

    public double DistanceTo(Vector other) => (this - other).Length;

    /// <summary>The distance with each axis stretched by its weight.</summary>
    public double DistanceTo(Vector other, Vector weights) =>
        new Vector((X - other.X) * weights.X, (Y - other.Y) * weights.Y, (Z - other.Z) * weights.Z).Length;

    public Vector Clamp(Vector low, Vector high) =>
        new(Math.Clamp(X, low.X, high.X), Math.Clamp(Y, low.Y, high.Y), Math.Clamp(Z, low.Z, high.Z));

    public void CopyTo(Span<double> numbers) => (numbers[0], numbers[1], numbers[2]) = (X, Y, Z);

    public void CopyTo(Span<float> numbers) => (numbers[0], numbers[1], numbers[2]) = ((float)X, (float)Y, (float)Z);
}
