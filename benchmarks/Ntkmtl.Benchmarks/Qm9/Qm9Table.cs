using System.Globalization;
using Ntkmtl.Problems.Benchmarks.Qm9;
using Ntkmtl.Training;

namespace Ntkmtl.Benchmarks.Qm9;

/// <summary>Writes QM9 as a plain table: targets, element counts, and a histogram of distances per element pair.</summary>
internal static class Qm9Table
{
    private const int Bins = 16;
    private const double Shortest = 0.9, BinsPerDoubling = 16.0 / 3;

    private static readonly Element[] Elements = Enum.GetValues<Element>();

    private static readonly (Element, Element)[] Pairs =
        [.. from first in Elements from second in Elements where first <= second select (first, second)];

    public static int Run(string archive, string output)
    {
        try
        {
            IReadOnlyList<Molecule> molecules = Qm9Reader.Read(archive).Molecules;
            string[] header =
            [
                .. Qm9Targets.Names, .. Elements.Select(element => $"count_{element}"),
                .. from pair in Pairs from bin in Enumerable.Range(0, Bins) select $"{pair.Item1}{pair.Item2}_{bin}",
            ];
            File.WriteAllLines(output, molecules.Select(Row).Prepend(string.Join(',', header)));
            Console.WriteLine($"{output}: {molecules.Count} molecules, {header.Length} columns");
            return 0;
        }
        catch (InputException error)
        {
            Console.Error.WriteLine("error: " + error.Message);
            return 2;
        }
    }

    private static string Row(Molecule molecule)
    {
        int[] counts = new int[Elements.Length + (Pairs.Length * Bins)];
        foreach (var (index, atom) in molecule.Atoms.Index())
        {
            counts[(int)atom.Element]++;
            foreach (Atom other in molecule.Atoms.AsSpan(0, index))
            {
                int pair = Math.Max(
                    Array.IndexOf(Pairs, (atom.Element, other.Element)), Array.IndexOf(Pairs, (other.Element, atom.Element)));
                double doublings = Math.Log2(Math.Max(atom.DistanceTo(other), Shortest) / Shortest);
                int bin = Math.Min(Bins - 1, (int)(BinsPerDoubling * doublings));
                counts[Elements.Length + (pair * Bins) + bin]++;
            }
        }

        IEnumerable<string> targets = molecule.Targets.Select(value => value.ToString(CultureInfo.InvariantCulture));
        return $"{string.Join(',', targets)},{string.Join(',', counts)}";
    }
}
