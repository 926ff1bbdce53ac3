using System.Numerics;

namespace Ntkmtl.Problems.Benchmarks.Qm9;

/// <summary>The elements of QM9, in the order of their one-hot features.</summary>
internal enum Element : byte
{
    H,
    C,
    N,
    O,
    F,
}

/// <summary>An atom, with its position in Ångström.</summary>
internal readonly record struct Atom(Element Element, Vector3 Position)
{
    private const double FarthestCoordinate = 1000;

    public static Atom Parse(LineReader lines, ReadOnlySpan<char> symbol, string x, string y, string z)
    {
        int element = symbol.Trim() is [var letter] ? "HCNOF".IndexOf(letter) : -1;
        if (element < 0)
        {
            throw lines.Unexpected(symbol, "H, C, N, O or F");
        }

        float Coordinate(string text) => (float)lines.Real(text, "a coordinate in Ångström", FarthestCoordinate);
        return new Atom((Element)element, new Vector3(Coordinate(x), Coordinate(y), Coordinate(z)));
    }

    public float DistanceTo(Atom other) => Vector3.Distance(Position, other.Position);
}

/// <summary>A bond between atoms counted from 0. Its order is 1, 2 or 3, or 4 for an aromatic bond.</summary>
internal readonly record struct Bond(byte First, byte Second, byte Order);

/// <summary>A molecule with its number in QM9, and its targets in the order and units of <see cref="Qm9Targets"/>.</summary>
internal sealed record Molecule(int Id, Atom[] Atoms, Bond[] Bonds, float[] Targets)
{
    public const int MostAtoms = 29;
    public const int LargestId = 133_885;
}
