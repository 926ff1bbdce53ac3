using Ntkmtl.Models;
using Ntkmtl.Models.Scenes;

namespace Ntkmtl.Onnx.Tests;

public sealed class ReadyMadeNetworkTests : ExportTest
{
    private static readonly TableHeads Heads = new(["price", "rent"], ["sold"], [("style", 3)]);

    [Fact]
    public void The_table_network_agrees() => AssertAgrees(
        new TableMlp(5, 8, 2, Heads), [5], outputs => [.. outputs.Regression, .. outputs.Binary, .. outputs.Classes]);

    [Theory, InlineData(1), InlineData(3)]
    public void The_mixture_of_experts_agrees(int experts) => AssertAgrees(
        new TableMmoe(5, 8, 2, experts, Heads), [5], outputs => [.. outputs.Regression, .. outputs.Binary, .. outputs.Classes]);

    [Fact]
    public void The_network_for_faces_agrees() =>
        AssertAgrees(new CelebANetwork(["smiling", "hat"], width: 4), [3, 18, 16], outputs => outputs.Heads);

    [Theory, InlineData(32, 64), InlineData(35, 21)]
    public void Mtan_agrees_also_where_its_pooling_rounds_up(int height, int width) => AssertAgrees(
        new Mtan(3, withNormals: true, width: 4), [3, height, width], all => [.. all.Segmentation, .. all.Depth, .. all.Normals]);

    private void AssertAgrees<TOutputs>(
        nn.Module<Tensor, TOutputs> model, long[] row, Func<TOutputs, IEnumerable<Tensor>> flatten)
    {
        OnnxExport.Save(Trained(model), randn([2, .. row]), FilePath);

        Tensor x = randn([5, .. row]);
        Tensor[] expected = [.. flatten(model.call(x))], actual = [.. Run(x).Values];

        Assert.Equal(expected.Length, actual.Length);
        Assert.All(expected.Zip(actual), pair => AssertClose(pair.First, pair.Second));
    }
}
