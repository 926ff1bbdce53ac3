namespace Ntkmtl.Problems.Benchmarks.Qm9;

/// <summary>The paper's 11 properties. Energies are held in eV, and U0, U, H and G are those of atomization.</summary>
internal static class Qm9Targets
{
    /// <summary>No property of QM9 comes near this in the units of its files, so a larger one is damage.</summary>
    public const double Largest = 1e7;

    public const double EVPerHartree = 27.211386246;
    public const double EVPerKcalPerMol = 0.04336414;

    /// <summary>U0, U, H and G of each lone atom, in Hartree.</summary>
    private static readonly double[,] AtomEnergies =
    {
        { -0.500273, -0.498857, -0.497912, -0.510927 },
        { -37.846772, -37.845355, -37.844411, -37.861317 },
        { -54.583861, -54.582445, -54.581501, -54.598897 },
        { -75.064579, -75.063163, -75.062219, -75.079532 },
        { -99.718730, -99.717314, -99.716370, -99.733544 },
    };

    public static IReadOnlyList<string> Names { get; } = ["mu", "alpha", "homo", "lumo", "r2", "zpve", "U0", "U", "H", "G", "Cv"];

    public static bool IsEnergy(int task) => Names[task] is not ("mu" or "alpha" or "r2" or "Cv");

    /// <summary>The targets from an xyz file's values of the same properties, whose energies are totals in Hartree.</summary>
    public static float[] FromTotals(IEnumerable<double> values, Atom[] atoms)
    {
        const int firstTotal = 6;
        double LoneAtoms(int task) => task - firstTotal is >= 0 and < 4 and int column
            ? atoms.Sum(atom => AtomEnergies[(int)atom.Element, column]) : 0;
        return [.. values.Select((value, task) => (float)(IsEnergy(task) ? (value - LoneAtoms(task)) * EVPerHartree : value))];
    }
}
