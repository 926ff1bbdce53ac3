namespace Ntkmtl.Problems.Benchmarks.Qm9;

/// <summary>
/// Finds bonds from positions: near atoms are joined, then orders are raised to fill as many valences as possible, with a
/// tie going to the shorter bonds. Rings thus get a Kekulé structure, as they have in gdb9.sdf.
/// </summary>
internal sealed class BondInference
{
    /// <summary>QM9's own limit, which keeps the exhaustive search small.</summary>
    public const int MostHeavyAtoms = 9;

    /// <summary>How far a bond may exceed the covalent radii. Cages hold unbonded carbons only 1.76 Å apart.</summary>
    private const float Slack = 0.4f, SlackOfTwoCarbons = 0.235f;

    /// <summary>A raised order gains 1. Two charged nitrogens must not outbid one neutral double bond.</summary>
    private const double ChargeCost = 0.6, GainPerAngstrom = 0.1;

    private static readonly float[] CovalentRadii = [0.31f, 0.76f, 0.71f, 0.66f, 0.57f];
    private static readonly int[] Valences = [1, 4, 3, 2, 1];

    private readonly Atom[] atoms;
    private readonly int[] free;
    private readonly Bond[] bonds, best;
    private double bestGain;

    private BondInference(Atom[] atoms)
    {
        this.atoms = atoms;
        free = [.. atoms.Select(atom => Valences[(int)atom.Element])];
        List<Bond> near = [];
        for (byte first = 0; first < atoms.Length; first++)
        {
            for (byte second = (byte)(first + 1); second < atoms.Length; second++)
            {
                bool carbons = atoms[first].Element == Element.C && atoms[second].Element == Element.C;
                if (new Bond(first, second, 1) is var bond && -Shortening(bond) < (carbons ? SlackOfTwoCarbons : Slack))
                {
                    near.Add(bond);
                    Spend(bond, 1);
                }
            }
        }

        (bonds, best) = ([.. near], [.. near]);
    }

    public static Bond[] Infer(Atom[] atoms)
    {
        var inference = new BondInference(atoms);
        inference.Raise(0, 0);
        return inference.best;
    }

    /// <summary>Tries every way to raise the orders of the bonds from this one on.</summary>
    private void Raise(int from, double gain)
    {
        if (gain > bestGain)
        {
            bestGain = gain;
            bonds.CopyTo(best, 0);
        }

        for (int index = from; index < bonds.Length; index++)
        {
            Bond bond = bonds[index];
            if (bond.Order < 3 && 1 - Cost(bond.First) - Cost(bond.Second) is > 0 and double step)
            {
                bonds[index] = bond with { Order = (byte)(bond.Order + 1) };
                Spend(bond, 1);
                Raise(index, gain + step + (GainPerAngstrom * Shortening(bond)));
                Spend(bond, -1);
                bonds[index] = bond;
            }
        }
    }

    // A nitrogen may take a fourth bond and a charge, as in a nitro group.
    private double Cost(int atom) =>
        free[atom] > 0 ? 0 : free[atom] == 0 && atoms[atom].Element == Element.N ? ChargeCost : double.PositiveInfinity;

    private void Spend(Bond bond, int valences)
    {
        free[bond.First] -= valences;
        free[bond.Second] -= valences;
    }

    private float Shortening(Bond bond)
    {
        Atom first = atoms[bond.First], second = atoms[bond.Second];
        return CovalentRadii[(int)first.Element] + CovalentRadii[(int)second.Element] - first.DistanceTo(second);
    }
}
