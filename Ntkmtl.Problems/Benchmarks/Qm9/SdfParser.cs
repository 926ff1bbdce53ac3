namespace Ntkmtl.Problems.Benchmarks.Qm9;

/// <summary>Reads gdb9.sdf, whose V2000 records hold the structures, and gdb9.sdf.csv, which holds their targets.</summary>
internal static class SdfParser
{
    private const string IdPrefix = "gdb_";

    private static readonly (string Name, double Unit)[] Columns =
    [
        ("mu", 1), ("alpha", 1), ("homo", Qm9Targets.EVPerHartree), ("lumo", Qm9Targets.EVPerHartree), ("r2", 1),
        ("zpve", Qm9Targets.EVPerHartree), ("u0_atom", Qm9Targets.EVPerKcalPerMol), ("u298_atom", Qm9Targets.EVPerKcalPerMol),
        ("h298_atom", Qm9Targets.EVPerKcalPerMol), ("g298_atom", Qm9Targets.EVPerKcalPerMol), ("cv", 1),
    ];

    /// <summary>The molecules by their numbers, still without targets.</summary>
    public static Dictionary<int, Molecule> ReadStructures(LineReader lines) => ById(lines, (id, _) => ReadRecord(lines, id));

    public static Dictionary<int, float[]> ReadTargets(LineReader lines)
    {
        string[] header = lines.Expect("the header").Split(',');
        int[] places = [.. Columns.Select(column => Place(column.Name))];
        return ById(lines, (_, line) => Values(line.Split(',')));

        int Place(string column)
        {
            int place = Array.IndexOf(header, column);
            if (place <= 0)
            {
                throw lines.Bad($"the header has no column '{column}'");
            }

            return place;
        }

        float[] Values(string[] cells)
        {
            if (cells.Length != header.Length)
            {
                throw lines.Bad($"the row has {cells.Length} cells and the header {header.Length}");
            }

            return [.. Columns.Zip(places, (column, place) =>
                (float)(column.Unit * lines.Real(cells[place], $"a value of {column.Name}", Qm9Targets.Largest)))];
        }
    }

    /// <summary>Reads entries whose first line starts with a molecule's name.</summary>
    private static Dictionary<int, T> ById<T>(LineReader lines, Func<int, string, T> read)
    {
        Dictionary<int, T> entries = [];
        while (lines.NextFilled() is { } line)
        {
            string name = line.Split(',', 2)[0];
            if (!name.StartsWith(IdPrefix, StringComparison.Ordinal))
            {
                throw lines.Unexpected(name, $"a name such as {IdPrefix}1");
            }

            int id = lines.Whole(name.AsSpan(IdPrefix.Length), "the molecule's number", 1, Molecule.LargestId);
            if (entries.ContainsKey(id))
            {
                throw lines.Bad($"{IdPrefix}{id} is here twice");
            }

            entries[id] = read(id, line);
        }

        return entries;
    }

    private static Molecule ReadRecord(LineReader lines, int id)
    {
        string Line(int shortest = 0, string what = "")
        {
            string line = lines.Expect($"the end of {IdPrefix}{id}");
            if (line.Length < shortest)
            {
                throw lines.Unexpected(line, what);
            }

            return line;
        }

        Line();
        Line();
        string counts = Line(6, "the counts of atoms and bonds");
        var atoms = new Atom[lines.Whole(counts.AsSpan(0, 3), "a number of atoms", 2, Molecule.MostAtoms)];
        var bonds = new Bond[lines.Whole(counts.AsSpan(3, 3), "a number of bonds", 0, atoms.Length * (atoms.Length - 1) / 2)];
        for (int index = 0; index < atoms.Length; index++)
        {
            string line = Line(32, "three coordinates and an element");
            atoms[index] = Atom.Parse(lines, line.AsSpan(31..Math.Min(34, line.Length)), line[..10], line[10..20], line[20..30]);
        }

        for (int index = 0; index < bonds.Length; index++)
        {
            string line = Line(9, "two atoms and a bond order");
            byte AtomAt(int column) => (byte)(lines.Whole(line.AsSpan(column, 3), "an atom's number", 1, atoms.Length) - 1);
            bonds[index] = new Bond(AtomAt(0), AtomAt(3), (byte)lines.Whole(line.AsSpan(6, 3), "a bond order", 1, 4));
            if (bonds[index].First == bonds[index].Second)
            {
                throw lines.Bad("the bond joins an atom to itself");
            }
        }

        // Property lines such as charges follow the bonds, and data items may follow those.
        for (string line = ""; !line.StartsWith("M  END", StringComparison.Ordinal);)
        {
            line = Line();
            if (!line.StartsWith("M  ", StringComparison.Ordinal))
            {
                throw lines.Unexpected(line, "'M  END'");
            }
        }

        for (string line = Line(); line.TrimEnd() != "$$$$"; line = Line())
        {
            if (line.StartsWith(IdPrefix, StringComparison.Ordinal))
            {
                throw lines.Unexpected(line, "'$$$$'");
            }
        }

        return new Molecule(id, atoms, bonds, []);
    }
}
