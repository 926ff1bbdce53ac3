using MathNet.Numerics.Statistics;
using Ntkmtl.Problems.Benchmarks.Qm9;
using static Ntkmtl.Cli.Tests.Problems.SampleMolecules;

namespace Ntkmtl.Cli.Tests.Problems;

public sealed class Qm9ReaderTests : ToolTest
{
    [RealDataFact("qm9/gdb9_sample30k_derived.tar.gz")]
    public void Both_formats_of_the_real_sample_give_its_known_moments_and_nearly_the_same_bonds()
    {
        double[] means = [2.6764, 75.2731, -6.5398, 0.3226, 1189.3611, 4.0567, -76.1149, -76.5793, -77.0170, -70.8363, 31.6250];
        double[] deviations = [1.5088, 8.2118, 0.5946, 1.2751, 281.0202, 0.9054, 10.3779, 10.4696, 10.5441, 9.5481, 4.0899];
        Qm9Data xyz = Qm9Reader.Read(Repository.Data("qm9/dsgdb9nsd_sample30k.xyz.tar.gz"));
        Qm9Data sdf = Qm9Reader.Read(Repository.Data("qm9/gdb9_sample30k_derived.tar.gz"));

        Assert.All([xyz, sdf], data =>
        {
            Assert.Equal((29_289, 711), (data.Molecules.Count, data.Excluded));
            Assert.All(means, (mean, task) =>
            {
                var moments = data.Molecules.Select(molecule => (double)molecule.Targets[task]).MeanStandardDeviation();
                Assert.Equal(mean, moments.Mean, 6e-5);
                Assert.Equal(deviations[task], moments.StandardDeviation, 6e-5);
            });
        });
        int Agreeing(Func<Molecule, string> key) =>
            xyz.Molecules.Zip(sdf.Molecules).Count(two => key(two.First) == key(two.Second));
        Assert.Equal(29_289, Agreeing(molecule => Bonds(molecule, orders: false)));
        Assert.InRange(Agreeing(molecule => Bonds(molecule)), 29_028, 29_289);
    }

    [RealDataFact("qm9/quirks")]
    public void Every_real_file_that_trips_parsers_is_read()
    {
        Qm9Data data = Qm9Reader.Read(Repository.Data("qm9/quirks"));

        Assert.Equal([4, 25, 29, 212, 484, 1460, 1513, 3574, 14838], data.Molecules.Select(molecule => molecule.Id));
        Assert.Equal(1, data.Excluded);
        Assert.Equal(2.1997e-6f, data.Molecules[3].Atoms[0].Position.X);
    }

    [RealDataFact("qm9/deepchem_first21")]
    public void The_real_sdf_has_the_bonds_that_its_positions_imply_and_the_real_bzip2_archive_is_read()
    {
        IReadOnlyList<Molecule> molecules = Qm9Reader.Read(Repository.Data("qm9/deepchem_first21")).Molecules;

        Assert.Equal(21, molecules.Count);
        Assert.All(molecules, each => Assert.Equal(Bonds(each), Bonds(each with { Bonds = BondInference.Infer(each.Atoms) })));
        Assert.Equal(973, Qm9Reader.Read(Repository.Data("qm9/dsgdb9nsd_sample1k.xyz.tar.bz2")).Molecules.Count);
    }

    [Theory]
    [InlineData("")]
    [InlineData(".tar")]
    [InlineData(".tar.gz")]
    [InlineData(".tar.bz2")]
    public void Either_format_in_any_container_gives_the_same_molecule(string ending)
    {
        float[] expected = [2.5f, 13, -13.6057f, 6.8028f, 49, 3.4014f, -15.4858f, -8.7986f, -2.0729f, -21.1938f, 6.5f];
        Write("uncharacterized.txt", [Exclusions(3, 900)]);

        Qm9Data xyz = Qm9Reader.Read(Pack("xyz", ending, ("b.xyz", Xyz(3)), ("a.xyz", Xyz(7)), ("._a.xyz", "\0"), ("note", "")));
        Qm9Data sdf = Qm9Reader.Read(Pack("sdf", ending, ("gdb9.sdf.csv", SdfCsv), ("gdb9.sdf", Sdf.ReplaceLineEndings("\r\n"))));

        Assert.Equal(1, xyz.Excluded);
        Assert.Equal(sdf.Molecules.Single().Atoms, xyz.Molecules.Single().Atoms);
        Assert.All([xyz.Molecules[0], sdf.Molecules[0]], molecule =>
        {
            Assert.Equal((7, "0-1:1 1-2:3"), (molecule.Id, Bonds(molecule)));
            Assert.Equal(expected, molecule.Targets, (one, other) => Math.Abs(one - other) < 2e-4);
        });
    }

    [Theory]
    [InlineData(Formaldehyde, "0-1:2 0-2:1 0-3:1")]
    [InlineData(Methane, "0-1:1 0-2:1 0-3:1 0-4:1")]
    [InlineData("O -1.16 0 0|C 0 0 0|O 1.16 0 0", "0-1:2 1-2:2")]
    [InlineData("N 0 0 0|O 1.21 0 0|O -0.7 1 0|F -0.7 -1.2 0", "0-1:2 0-2:1 0-3:1")]
    [InlineData("N -1.16 0 0|C 0 0 0|C 1.38 0 0|N 2.54 0 0", "0-1:3 1-2:1 2-3:3")]
    public void Bonds_are_inferred_from_positions(string atoms, string expected) => Assert.Equal(expected, Bonds(Parse(atoms)));

    [Theory]
    [InlineData("a.xyz", "\t13.", "\tx", "a.xyz, line 2", "'x'")]
    [InlineData("a.xyz", "N\t", "Cl\t", "a.xyz, line 5", "'Cl'")]
    [InlineData("a.xyz", "InChI=1S/X\tInChI=1S/X\n", "", "a.xyz, line 8", "ends before")]
    [InlineData("gdb9.sdf", "  2  3  3", "  2  4  3", "gdb9.sdf, line 9", "from 1 to 3")]
    [InlineData("gdb9.sdf", "$$$$\n", "", "gdb9.sdf, line 12", "ends before")]
    [InlineData("gdb9.sdf.csv", ",-488.741", "", "gdb9.sdf.csv, line 2", "19 cells")]
    [InlineData("gdb9.sdf.csv", "gdb_7", "gdb_8", "CSV file lacks gdb_7", "cut short")]
    [InlineData("uncharacterized.txt", "1.0\n=====\n", "1.0\n", "uncharacterized.txt, line 6", "ends before")]
    public void A_damaged_file_is_named_with_its_line(string file, string old, string replacement, string place, string cause)
    {
        (string Name, string Text)[] files =
            [("a.xyz", Xyz(7)), ("gdb9.sdf", Sdf), ("gdb9.sdf.csv", SdfCsv), ("uncharacterized.txt", Exclusions(3))];
        string folder = Pack("set", "", [.. files.Select(each =>
            (each.Name, each.Name == file ? each.Text.Replace(old, replacement) : each.Text))]);

        Run("train", folder, "--benchmark", "qm9").Refused(place, cause);
    }

    [Fact]
    public void What_is_missing_is_named_with_where_to_get_it()
    {
        string archive = Pack("set", ".tar.gz", ("a.xyz", Xyz(7)));

        Run("train", PathOf(""), "--benchmark", "qm9").Refused("xyz files", "figshare", "MoleculeNet");
        Run("train", archive, "--benchmark", "qm9").Refused(PathOf("uncharacterized.txt"), "figshare");
        File.WriteAllBytes(archive, File.ReadAllBytes(archive)[..^12]);
        Run("train", archive, "--benchmark", "qm9").Refused(archive, "cut short");
    }

    private static string Bonds(Molecule molecule, bool orders = true) => string.Join(' ', molecule.Bonds
        .Select(bond => $"{Math.Min(bond.First, bond.Second)}-{Math.Max(bond.First, bond.Second)}:{(orders ? bond.Order : 0)}")
        .Order(StringComparer.Ordinal));

    private string Pack(string name, string ending, params (string Name, string Text)[] files)
    {
        string path = PathOf(name + ending);
        if (ending == "")
        {
            Directory.CreateDirectory(path);
            Array.ForEach(files, file => File.WriteAllText(Path.Combine(path, file.Name), file.Text));
        }
        else
        {
            File.WriteAllBytes(path, Archive(ending, files));
        }

        return path;
    }
}
