using System.Formats.Tar;
using System.Globalization;
using System.IO.Compression;
using System.Text;
using ICSharpCode.SharpZipLib.BZip2;
using Ntkmtl.Problems.Benchmarks;
using Ntkmtl.Problems.Benchmarks.Qm9;

namespace Ntkmtl.Cli.Tests.Problems;

/// <summary>Synthetic files in QM9's formats. The shapes are idealised and the properties are made up.</summary>
internal static class SampleMolecules
{
    public const string Formaldehyde = "C 0 0 0|O 1.2 0 0|H -0.6 0.9 0|H -0.6 -0.9 0";
    public const string Cyanide = "H -1.07 0 0|C 0 0 0|N 1.15 0 0";
    public const string Methane = "C 0 0 0|H .63 .63 .63|H -.63 -.63 .63|H -.63 .63 -.63|H .63 -.63 -.63";

    public const string Sdf = """
        gdb_7
          made up

          3  2  0     0  0  0  0  0  0999 V2000
           -1.0700    0.0000    0.0000 H   0  0  0  0  0  0  0  0  0  0  0  0
            0.0000    0.0000    0.0000 C   0  0  0  0  0  0  0  0  0  0  0  0
            1.1500    0.0000    0.0000 N   0  0  0  0  0  0  0  0  0  0  0  0
          1  2  1  0  0  0  0
          2  3  3  0  0  0  0
        M  CHG  1   3   0
        M  END
        $$$$

        """;

    // Each *_atom value is 627.509 × (the total minus the energies of one H, one C and one N).
    public const string SdfCsv = """
        mol_id,A,B,C,mu,alpha,homo,lumo,gap,r2,zpve,u0,u298,h298,g298,cv,u0_atom,u298_atom,h298_atom,g298_atom
        gdb_7,0,44,44,2.5,13,-0.5,0.25,0.75,49,0.125,-93.5,-93.25,-93,-93.75,6.5,-357.1116,-202.9006,-47.8011,-488.741

        """;

    public static string Exclusions(params int[] ids) =>
        $"Heading\n=====\n# Index\n=====\n{string.Concat(ids.Select(id => $"  {id}  C  C  1.0\n"))}=====\n";

    public static string Xyz(int id, string atoms = Cyanide) => string.Create(
        CultureInfo.InvariantCulture,
        $"{atoms.Split('|').Length}\ngdb {id}\t0.\t44\t44\t2.5\t13.\t-0.5\t0.25\t0.75\t49\t0.125\t" +
        $"-93.5\t-93.25\t-93\t-93.75\t6.5\t\n" +
        $"{atoms.Replace(" ", "\t ").Replace("|", "\t0.1\n")}\t1.5*^-6\n700\t2200\nC#N\tC#N\t\nInChI=1S/X\tInChI=1S/X\n");

    public static LineReader Lines(byte[] content) => new(new MemoryStream(content), "file");

    public static Molecule Parse(string atoms) => XyzParser.Read(Lines(Encoding.UTF8.GetBytes(Xyz(1, atoms))));

    public static byte[] Archive(string ending, IEnumerable<(string Name, string Text)> files)
    {
        var bytes = new MemoryStream();
        using (Stream packed = ending switch
        {
            ".tar.gz" => new GZipStream(bytes, CompressionLevel.Fastest),
            ".tar.bz2" => new BZip2OutputStream(bytes, 1),
            _ => bytes,
        })
        using (var archive = new TarWriter(packed, leaveOpen: true))
        {
            foreach (var (name, text) in files)
            {
                archive.WriteEntry(new UstarTarEntry(TarEntryType.RegularFile, "set/" + name)
                {
                    DataStream = new MemoryStream(Encoding.UTF8.GetBytes(text)),
                    ModificationTime = DateTimeOffset.UnixEpoch,
                });
            }
        }

        return bytes.ToArray();
    }
}
