namespace Ntkmtl.Problems.Benchmarks.Qm9;

/// <summary>Reads one of QM9's original xyz files.</summary>
internal static class XyzParser
{
    private const int PropertyLineWords = 17;

    /// <summary>Where the targets stand on the second line, which also has the rotational constants and the gap.</summary>
    private static readonly int[] TargetWords = [5, 6, 7, 8, 10, 11, 12, 13, 14, 15, 16];

    public static Molecule Read(LineReader lines)
    {
        var atoms = new Atom[lines.Whole(lines.Expect("the number of atoms"), "a number of atoms", 2, Molecule.MostAtoms)];
        string line = lines.Expect("the properties");
        if (LineReader.Words(line) is not ["gdb", ..] words || words.Length != PropertyLineWords)
        {
            throw lines.Unexpected(line, "'gdb', the molecule's number and 15 properties");
        }

        int id = lines.Whole(words[1], "the molecule's number", 1, Molecule.LargestId);
        double[] values = [.. TargetWords.Select(word => lines.Real(words[word], "a property's value", Qm9Targets.Largest))];
        for (int index = 0, heavy = 0; index < atoms.Length; index++)
        {
            // Some files write an exponent as Mathematica does.
            line = lines.Expect("its last atom").Replace("*^", "e", StringComparison.Ordinal);
            if (LineReader.Words(line) is not [var symbol, var x, var y, var z, _])
            {
                throw lines.Unexpected(line, "an element, three coordinates and a charge");
            }

            atoms[index] = Atom.Parse(lines, symbol, x, y, z);
            if (atoms[index].Element != Element.H && ++heavy > BondInference.MostHeavyAtoms)
            {
                throw lines.Bad($"a molecule of QM9 has at most {BondInference.MostHeavyAtoms} atoms beside hydrogen");
            }
        }

        // The closing lines show that the file is whole and that its count of atoms was right.
        lines.Expect("the frequencies");
        lines.Expect("the SMILES");
        line = lines.Expect("the InChI");
        if (!line.StartsWith("InChI=", StringComparison.Ordinal))
        {
            throw lines.Unexpected(line, "the InChI");
        }

        return new Molecule(id, atoms, BondInference.Infer(atoms), Qm9Targets.FromTotals(values, atoms));
    }
}
