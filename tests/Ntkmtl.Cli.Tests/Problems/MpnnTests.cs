using Ntkmtl.Benchmarks.Qm9;
using Ntkmtl.Cli.Output;
using Ntkmtl.Models.Molecules;
using Ntkmtl.Problems.Benchmarks;
using Ntkmtl.Problems.Benchmarks.Qm9;
using Ntkmtl.Training;
using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Runs;
using TorchSharp;
using static Ntkmtl.Cli.Tests.Problems.SampleMolecules;
using static TorchSharp.torch;

namespace Ntkmtl.Cli.Tests.Problems;

public sealed class MpnnTests : ToolTest
{
    private static readonly Molecule[] Three = [Parse(Cyanide), Parse(Methane), Parse(Formaldehyde)];

    [Fact]
    public void Features_are_those_of_the_papers_loader()
    {
        using var scope = NewDisposeScope();
        MoleculeBatch graphs = MoleculeGraphs.Batch(Three);
        const int Carbon = 8;

        Assert.Equal([0, 1, 0, 0, 0, 6, 0, 0, 0, 0, 2], graphs.Atoms[Carbon].Doubles());
        Assert.Equal([0, 1, 0, 0, 1.2f], graphs.Edges[Carbon, 1].Doubles());
        Assert.Equal([0, 0, 0, 0, 1.8f], graphs.Edges[Carbon + 2, 3].Doubles());
        Assert.Equal([0, 1f / 3, 1f / 3, 1f / 3, 0], graphs.Shares[Carbon].Doubles());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Outputs_and_gradients_equal_those_of_a_matrix_per_edge(bool reuseMatrices)
    {
        using var scope = NewDisposeScope();
        MoleculeBatch graphs = MoleculeGraphs.Batch(Three);
        Tensor shares = graphs.Shares.ne(0).to(float64);
        graphs = graphs with
        {
            Atoms = graphs.Atoms.to(float64),
            Edges = graphs.Edges.to(float64),
            Shares = shares / shares.sum([1], keepdim: true),
        };

        Tensor[] Evaluate(Func<int, EdgeConvolution> convolution)
        {
            manual_seed(3);
            using var model = new Mpnn(["a", "b"], width: 6, convolution);
            model.to(float64);
            Tensor outputs = cat([.. model.call(graphs).Heads]);
            outputs.square().sum().backward();
            return [outputs, .. model.parameters().Select(parameter => parameter.grad!.clone())];
        }

        Assert.All(
            Evaluate(width => new EdgeConvolution(width)).Zip(Evaluate(width => new LiteralConvolution(width, reuseMatrices))),
            pair => Assert.InRange(((pair.First - pair.Second).norm() / pair.Second.norm()).ToDouble(), 0, 1e-10));
    }

    [Fact]
    public void A_molecules_prediction_depends_on_neither_its_batch_nor_the_order_of_its_atoms()
    {
        using var scope = NewDisposeScope();
        manual_seed(3);
        using var model = new Mpnn(["a"], width: 8);
        double[] Predict(params Molecule[] molecules) => model.call(MoleculeGraphs.Batch(molecules)).Heads[0].Doubles();

        double[] together = Predict(Three);

        Assert.All(Three, (molecule, index) => Assert.Equal(together[index], Predict(molecule)[0], 1e-6));
        Assert.Equal(together[2], Predict(Parse(string.Join('|', Enumerable.Reverse(Formaldehyde.Split('|')))))[0], 1e-6);
        Assert.NotEqual(together[0], together[1], 1e-5);
    }

    [Fact]
    public void The_full_network_has_the_papers_parameters()
    {
        using var model = new Mpnn(Qm9Targets.Names, BenchmarkRequest.PaperWidth);

        // Embedding, the edge network's two layers, root, GRU, LSTM, readout and heads.
        Assert.Equal(
            (12 * 64) + (6 * 128) + (129 * 4096) + (65 * 64) + (192 * 130) + (256 * 194) + (129 * 64) + (11 * 65),
            model.parameters().Sum(parameter => parameter.numel()));
    }

    [Fact]
    public void The_split_is_the_papers_and_only_the_full_protocol_gets_the_papers_row()
    {
        var data = new Qm9Data([.. Enumerable.Repeat(Three[0], 130_831)], 0);
        Qm9Problem full = new(data, new("qm9"), 0), part = new(data, new("qm9") { Subset = 13_083, Width = 16 }, 0);

        Assert.Equal([110_831, 10_000, 10_000], Enum.GetValues<Split>().Select(full.Count));
        Assert.Equal([11_083, 1000, 1000], Enum.GetValues<Split>().Select(part.Count));
        Assert.Equal([60.54], full.PublishedBaseline(full.Defaults with { Seed = 2 })[2]);
        Assert.Contains("--epochs 3, not 300", Refusal(full, full.Defaults with { Epochs = 3 }));
        Assert.Contains("11083/1000/1000, not 110831/10000/10000; --width 16, not 64", Refusal(part, part.Defaults));

        static string Refusal(Problem problem, TrainingSettings settings) =>
            Assert.Throws<InputException>(() => problem.PublishedBaseline(settings)).Text.ToString(FlagNames.Of);
    }

    [Theory]
    [InlineData("famo")]
    [InlineData("ntkmtl")]
    public void The_tool_trains_on_an_archive_and_gives_energies_in_millielectronvolts(string method)
    {
        string[] shapes = [Cyanide, Methane, Formaldehyde];
        var files = Enumerable.Range(1, 14).Select(id => ($"{id}.xyz", Xyz(id, shapes[id % 3])));
        File.WriteAllBytes(PathOf("qm9.tar"), Archive(".tar", [("uncharacterized.txt", Exclusions()), .. files]));

        var result = Run(
            "train", PathOf("qm9.tar"), "--benchmark", "qm9", "--method", method, "--width", "4", "--epochs", "1",
            "--batch-size", "4", "--out", RunPath, "--json").Json;

        // A network that has barely trained answers less than 1.
        Assert.InRange(Metric(result, "homo", "mae"), 12_600, 14_600);
        Assert.InRange(Metric(result, "r2", "mae"), 48, 50);
    }
}
