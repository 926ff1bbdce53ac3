using System.Text;
using CsCheck;
using Ntkmtl.Problems.Benchmarks.Qm9;
using Ntkmtl.Problems.Benchmarks.Scenes;
using Ntkmtl.Training;
using static Ntkmtl.Cli.Tests.Problems.SampleMolecules;

namespace Ntkmtl.Cli.Tests.Problems;

/// <summary>Damaged files end in a usable result or in our own one-line error, never in another exception or a hang.</summary>
public sealed class ParserMutationTests : ToolTest
{
    [Theory(Timeout = 300_000)]
    [InlineData("xyz", 3000)]
    [InlineData("sdf", 3000)]
    [InlineData("csv", 2000)]
    [InlineData("npy", 2000)]
    [InlineData(".tar", 1000)]
    [InlineData(".tar.gz", 300)]
    [InlineData(".tar.bz2", 300)]
    public async Task A_mutated_file_gives_a_result_or_our_error(string format, int trials)
    {
        byte[] original = format switch
        {
            "xyz" => Encoding.UTF8.GetBytes(Xyz(7, Formaldehyde)),
            "sdf" => Encoding.UTF8.GetBytes(Sdf + Sdf.Replace("gdb_7", "gdb_8")),
            "csv" => Encoding.UTF8.GetBytes(SdfCsv),
            "npy" => SampleImages.Npy<float>("<f4", "(2, 3)", [1, 2, 3, 4, 5, 6]),
            _ => Archive(format, [("a.xyz", Xyz(7)), ("uncharacterized.txt", Exclusions(3))]),
        };
        var random = new PCG(2, 11);

        int refused = await Task.Run(() =>
            Enumerable.Range(0, trials).Count(_ => IsRefused(format, Damage.Mutate(original, random))));

        Assert.False(IsRefused(format, original));
        Assert.InRange(refused, 1, format.StartsWith('.') ? trials : trials - 1);
    }

    private static void AssertUsable(IEnumerable<Molecule> molecules)
    {
        using var scope = TorchSharp.torch.NewDisposeScope();
        Assert.All(molecules, molecule => Assert.True(MoleculeGraphs.Batch([molecule]).Edges.isfinite().all().item<bool>()));
    }

    private bool IsRefused(string format, byte[] content)
    {
        string Saved()
        {
            File.WriteAllBytes(PathOf("file" + format), content);
            return PathOf("file" + format);
        }

        Exception? error = Record.Exception(format switch
        {
            "xyz" => () => AssertUsable([XyzParser.Read(Lines(content))]),
            "sdf" => () => AssertUsable(SdfParser.ReadStructures(Lines(content)).Values),
            "csv" => () => Assert.True(SdfParser.ReadTargets(Lines(content)).Values.All(row => row.All(float.IsFinite))),
            "npy" => () => Assert.True(NpyArray.Read(Saved()) is var array
                && array.Values.Length == array.Shape.Aggregate(1L, (product, side) => product * side)),
            _ => new Action(() => AssertUsable(Qm9Reader.Read(Saved()).Molecules)),
        });
        Assert.True(
            error is null || (error is InputException && !error.Message.Contains('\n')),
            $"{error} on the bytes {Convert.ToBase64String(content)}");
        return error is not null;
    }
}
