using Ntkmtl.Models;
using static TorchSharp.torch;

namespace Ntkmtl.Cli.Tests.Problems;

public sealed class OptionTests : ToolTest
{
    [Theory]
    [InlineData("--benchmark qm9", "--targets is for tables")]
    [InlineData("--benchmark mnist", "qm9 or nyuv2 or cityscapes or celeba")]
    [InlineData("--subset 10", "needs --benchmark")]
    [InlineData("--baseline paper", "needs --benchmark")]
    [InlineData("--device gpu", "cpu, cuda or cuda:N")]
    [InlineData("--device cuda:99", "--device cuda")]
    public void An_option_that_cannot_apply_is_refused(string options, string cause) =>
        Compare([.. options.Split(' '), "--methods", "ls"]).Refused(cause);

    [Theory]
    [InlineData(true, 1)]
    [InlineData(false, 0)]
    public void The_public_mtan_has_the_tasks_of_either_data_set(bool withNormals, int normals)
    {
        using var scope = TorchSharp.torch.NewDisposeScope();
        using var model = new Models.Scenes.Mtan(classes: 7, withNormals, width: 2);

        var outputs = model.call(TorchSharp.torch.rand(2, 3, 32, 32));

        Assert.Equal([2, 7, 32, 32], Assert.Single(outputs.Segmentation).shape);
        Assert.Equal((1, normals), (outputs.Depth.Count, outputs.Normals.Count));
    }

    [Fact]
    public void Experts_learn_a_table_and_predict_from_the_saved_run()
    {
        string[] options = ["--epochs", "15", "--learning-rate", "0.02", "--device", "cpu", "--json"];

        var result = Train(["--experts", "3", .. options]).Json;

        Assert.Equal(1, Metric(result, "style", "accuracy"));
        Assert.InRange(Metric(result, "price", "mae"), 0, 20_000);
        Assert.Equal(121, Run("predict", RunPath, Houses).Rows.Length);
        Train(["--resume", .. options]).Refused("experts 3, not unset");
    }

    [Fact]
    public void Each_head_reads_the_blend_of_experts_that_its_own_gate_chooses()
    {
        using var scope = NewDisposeScope();
        using var model = new TableMmoe(inputs: 3, width: 4, depth: 1, expertCount: 2, new(["price"], [], [("style", 3)]));
        Dictionary<string, Tensor> state = model.state_dict();
        Tensor rows = randn(5, 3);
        Tensor Layer(string name, Tensor input) => input.mm(state[name + ".weight"].t()) + state[name + ".bias"];

        Tensor shares = Layer("gates.1", rows).softmax(1);
        Tensor blend = (shares[.., ..1] * Layer("experts.0.0", rows).relu())
            + (shares[.., 1..] * Layer("experts.1.0", rows).relu());

        Assert.True(Layer("classes.0", blend).allclose(model.call(rows).Classes[0], atol: 1e-6));
    }
}
