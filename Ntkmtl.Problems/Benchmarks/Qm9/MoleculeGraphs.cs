using Ntkmtl.Models.Molecules;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Benchmarks.Qm9;

/// <summary>Turns molecules into the paper's features.</summary>
internal static class MoleculeGraphs
{
    // The four features between these two (aromatic, sp, sp2, sp3) are always 0 in the paper's loader, and so they are here.
    private const int AtomicNumberFeature = 5, HydrogensFeature = 10;

    /// <summary>It follows the one-hot bond order.</summary>
    private const int DistanceFeature = 4;

    private static readonly int[] AtomicNumbers = [1, 6, 7, 8, 9];

    public static MoleculeBatch Batch(IReadOnlyList<Molecule> molecules)
    {
        const int perAtom = MoleculeBatch.AtomFeatures, perEdge = MoleculeBatch.EdgeFeatures;
        int total = molecules.Sum(molecule => molecule.Atoms.Length), slots = molecules.Max(molecule => molecule.Atoms.Length);
        float[] features = new float[total * perAtom];
        float[] edges = new float[total * slots * perEdge], shares = new float[total * slots];
        long[] moleculeOfAtom = new long[total], atomOfSlot = new long[molecules.Count * slots];
        bool[] isPadding = new bool[molecules.Count * slots];
        for (int index = 0, first = 0; index < molecules.Count; first += molecules[index++].Atoms.Length)
        {
            Atom[] atoms = molecules[index].Atoms;
            isPadding.AsSpan((index * slots) + atoms.Length, slots - atoms.Length).Fill(true);
            for (int own = 0, row = first; own < atoms.Length; own++, row++)
            {
                (moleculeOfAtom[row], atomOfSlot[(index * slots) + own]) = (index, row);
                features[(row * perAtom) + (int)atoms[own].Element] = 1;
                features[(row * perAtom) + AtomicNumberFeature] = AtomicNumbers[(int)atoms[own].Element];
                for (int other = 0, edge = row * slots; other < atoms.Length; other++, edge++)
                {
                    shares[edge] = other == own ? 0 : 1f / (atoms.Length - 1);
                    edges[(edge * perEdge) + DistanceFeature] = atoms[own].DistanceTo(atoms[other]);
                }
            }

            foreach (Bond bond in molecules[index].Bonds)
            {
                Join(first + bond.First, bond.Second, bond.Order);
                Join(first + bond.Second, bond.First, bond.Order);
            }

            void Join(int row, int other, int order)
            {
                edges[(((row * slots) + other) * perEdge) + order - 1] = 1;
                features[(row * perAtom) + HydrogensFeature] += atoms[other].Element == Element.H ? 1 : 0;
            }
        }

        return new MoleculeBatch(
            tensor(features, [total, perAtom]), tensor(edges, [total, slots, perEdge]), tensor(shares, [total, slots]),
            tensor(moleculeOfAtom), tensor(atomOfSlot, [molecules.Count, slots]), tensor(isPadding, [molecules.Count, slots]));
    }
}
