using Ntkmtl.Training;

namespace Ntkmtl.Problems.Benchmarks.Qm9;

/// <summary>The molecules that a path holds, by ascending number, and how many more were on the exclusion list.</summary>
internal sealed record Qm9Data(IReadOnlyList<Molecule> Molecules, int Excluded);

/// <summary>Reads QM9 in either of its forms and applies the exclusion list.</summary>
internal sealed class Qm9Reader(string path)
{
    private const string ExclusionFile = "uncharacterized.txt";
    private const string Source = "the figshare collection doi:10.6084/m9.figshare.c.978904";

    private readonly Dictionary<int, Molecule> fromXyz = [];
    private Dictionary<int, Molecule>? structures;
    private Dictionary<int, float[]>? targets;
    private HashSet<int>? excluded;

    public static Qm9Data Read(string path)
    {
        var reader = new Qm9Reader(path);
        Molecule[] all = [.. reader.ReadMolecules().OrderBy(molecule => molecule.Id)];
        HashSet<int> excluded = reader.Exclusions();
        Molecule[] kept = [.. all.Where(molecule => !excluded.Contains(molecule.Id))];
        return new Qm9Data(kept, all.Length - kept.Length);
    }

    private static bool Has(string name, string ending) => name.EndsWith(ending, StringComparison.OrdinalIgnoreCase);

    private static bool IsWanted(string name) =>
        name == ExclusionFile || Has(name, ".xyz") || Has(name, ".sdf") || Has(name, ".sdf.csv");

    private static HashSet<int> ReadExclusions(LineReader lines)
    {
        // Three rules enclose the column titles and the rows.
        HashSet<int> ids = [];
        for (int rules = 0; rules < 3;)
        {
            string line = lines.Expect("the rule of '=' signs that closes the list");
            if (line.StartsWith("==", StringComparison.Ordinal))
            {
                rules++;
            }
            else if (rules == 2 && LineReader.Words(line) is [var id, ..])
            {
                ids.Add(lines.Whole(id, "a molecule's number", 1, Molecule.LargestId));
            }
        }

        return ids;
    }

    private IEnumerable<Molecule> ReadMolecules()
    {
        if (Directory.Exists(path) || (File.Exists(path) && FileSet.IsArchive(path)))
        {
            FileSet.Visit(path, IsWanted, Add);
        }
        else if (File.Exists(path) && Has(path, ".sdf"))
        {
            Array.ForEach([path, path + ".csv"], file => FileSet.Read(file, lines => Add(file, lines)));
        }

        return (structures, targets) switch
        {
            ({ Count: > 0 }, not null) => Join(structures, targets),
            _ when fromXyz.Count > 0 => fromXyz.Values,
            _ => throw new InputException(
                $"{path}: expected QM9 as a folder, .tar.gz or .tar.bz2 that holds the xyz files (dsgdb9nsd.xyz.tar.bz2 from " +
                $"{Source}), or holds gdb9.sdf and gdb9.sdf.csv (gdb9.tar.gz from MoleculeNet)."),
        };
    }

    private void Add(string name, LineReader lines)
    {
        InputException Second() => new($"{path}: there are several SDF files or several of their CSV files. Give one .sdf file.");
        if (name == ExclusionFile)
        {
            excluded = ReadExclusions(lines);
        }
        else if (Has(name, ".sdf"))
        {
            if (structures is not null)
            {
                throw Second();
            }

            structures = SdfParser.ReadStructures(lines);
        }
        else if (Has(name, ".csv"))
        {
            if (targets is not null)
            {
                throw Second();
            }

            targets = SdfParser.ReadTargets(lines);
        }
        else if (XyzParser.Read(lines) is var molecule && !fromXyz.TryAdd(molecule.Id, molecule))
        {
            throw new InputException($"{path}: molecule {molecule.Id} is in two xyz files. Remove one of them.");
        }
    }

    private IEnumerable<Molecule> Join(Dictionary<int, Molecule> shapes, Dictionary<int, float[]> rows)
    {
        int alone = shapes.Keys.Except(rows.Keys).Concat(rows.Keys.Except(shapes.Keys)).FirstOrDefault();
        if (alone != 0)
        {
            throw new InputException(
                $"{path}: the {(rows.ContainsKey(alone) ? "SDF" : "CSV")} file lacks gdb_{alone}, so it is cut short or of " +
                $"another set (the SDF has {shapes.Count} molecules and the CSV {rows.Count}). Get whole copies of both.");
        }

        return shapes.Values.Select(molecule => molecule with { Targets = rows[molecule.Id] });
    }

    private HashSet<int> Exclusions()
    {
        string beside = Path.GetFullPath(Path.Combine(path, "..", ExclusionFile));
        if (excluded is null && File.Exists(beside))
        {
            FileSet.Read(beside, lines => excluded = ReadExclusions(lines));
        }

        return excluded ?? throw new InputException(
            $"{path}: the list of molecules to leave out is missing. Get {ExclusionFile} from {Source} and save it as {beside}.");
    }
}
