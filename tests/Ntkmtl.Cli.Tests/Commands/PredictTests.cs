using Ntkmtl.Training.Runs;
using TorchSharp;
using TorchSharp.PyBridge;

namespace Ntkmtl.Cli.Tests.Commands;

public sealed class PredictTests : ToolTest
{
    [Fact]
    public void Answers_in_the_original_units_and_labels_whatever_the_column_order()
    {
        Train("--epochs", "30", "--width", "32", "--learning-rate", "0.01").Succeeded();

        string[][] rows =
            Run("predict", RunPath, Write("new.csv", ["note, TOWN ,age,Area", "x,cliff ,10,150", "y,Aston,70,60"])).Rows;

        Assert.Equal(["style", "price", "sold"], rows[0]);
        Assert.Equal([("villa", "yes"), ("flat", "no")], rows[1..].Select(row => (row[0], row[2])));
        Assert.Equal(362_500, Number(rows[1][1]), 40_000.0);
        Assert.Equal(122_500, Number(rows[2][1]), 40_000.0);
    }

    [Fact]
    public void Every_row_gets_an_answer_and_what_the_model_has_not_seen_gets_a_warning()
    {
        Train().Succeeded();

        Outcome outcome =
            Run("predict", RunPath, Write("new.csv", ["area,age,town", "100,5,Dale", ",,", "1e30,5,Aston"]), "--probabilities");

        Assert.Equal(
            ["style", "style=flat", "style=terrace", "style=villa", "price", "sold", "sold=no", "sold=yes"], outcome.Rows[0]);
        Assert.Equal(4, outcome.Rows.Length);
        Assert.All(outcome.Rows[1..], row =>
        {
            Assert.Equal(1, row[1..4].Sum(Number), 1e-5);
            Assert.InRange(Number(row[4]), -1e7, 1e7);
            Assert.Equal(row[5] == "yes", Number(row[7]) > 0.5);
        });
        Assert.Contains("'Dale'", outcome.Error);
        Assert.Contains("'area' is missing in 1 row", outcome.Error);
        Assert.Contains("clipped in 'area'", outcome.Error);
    }

    [Fact]
    public void A_missing_input_or_run_is_named()
    {
        Run("predict", RunPath, Houses).Refused(RunPath, RunFolder.CheckpointFile);
        Train().Succeeded();
        Run("predict", RunPath, Write("new.csv", ["area,town", "100,Aston"])).Refused("new.csv", "'age'");
    }

    [Fact]
    public void A_file_without_a_header_is_read_as_the_training_file_was()
    {
        string file = Write("bare.csv", HouseLines(40).Skip(1));
        Run("train", file, "--no-header", "--targets", "column4", "--epochs", "1", "--out", RunPath).Succeeded();

        Assert.Equal(41, Run("predict", RunPath, file).Rows.Length);
    }

    [Fact]
    public void Weights_go_out_and_come_back_as_safetensors()
    {
        using var scope = torch.NewDisposeScope();
        Train("--targets", "price", "--raw-targets").Succeeded();
        var tensors = Safetensors.LoadStateDict(Path.Combine(RunPath, RunFolder.ModelFile));
        Assert.Equal(
            ["regression.0.bias", "regression.0.weight", "trunk.0.bias", "trunk.0.weight", "trunk.2.bias", "trunk.2.weight"],
            tensors.Keys.Order(StringComparer.Ordinal));

        tensors["regression.0.weight"] = torch.zeros(1, 8, torch.float64);
        tensors["regression.0.bias"] = torch.full(1, 250_000f);
        string edited = PathOf("edited.safetensors");
        Safetensors.SaveStateDict(edited, tensors);
        Train("--targets", "price", "--raw-targets", "--weights", edited, "--out", PathOf("tuned")).Succeeded();

        Assert.All(Run("predict", RunPath, Houses, "--weights", edited).Rows[1..], row => Assert.Equal("250000", row[0]));
        Assert.All(Run("predict", PathOf("tuned"), Houses).Rows[1..], row => Assert.Equal(250_000, Number(row[0]), 10.0));
        Train("--targets", "price", "--width", "9", "--weights", edited, "--out", PathOf("wide"))
            .Refused("trunk.0.weight", "[9, ");
        Run("predict", RunPath, Houses, "--weights", Houses).Refused("houses.csv", "not safetensors");
    }

    [Fact]
    public void A_cut_off_file_of_weights_is_refused()
    {
        Train().Succeeded();
        byte[] whole = File.ReadAllBytes(Path.Combine(RunPath, RunFolder.ModelFile));

        foreach (int length in new[] { 0, 7, 100, whole.Length - 40, whole.Length - 1 })
        {
            File.WriteAllBytes(PathOf("cut.safetensors"), whole[..length]);
            Run("predict", RunPath, Houses, "--weights", PathOf("cut.safetensors")).Refused("cut.safetensors", "damaged");
        }
    }
}
