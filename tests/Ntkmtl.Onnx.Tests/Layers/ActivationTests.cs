namespace Ntkmtl.Onnx.Tests;

public sealed class ActivationTests : LayerTest
{
    private const int Channels = 4;

    private static readonly Dictionary<string, Func<Draws, Layer>> Layers = new()
    {
        ["ReLU"] = draw => nn.ReLU(draw.Flag()),
        ["ReLU6"] = draw => nn.ReLU6(draw.Flag()),
        ["LeakyReLU"] = draw => nn.LeakyReLU(draw.Real(-1, 2), draw.Flag()),
        ["RReLU"] = draw => nn.RReLU(draw.Real(0, 0.3), draw.Real(0.3, 0.9), draw.Flag()),
        ["PReLU"] = draw => nn.PReLU(draw.OneOf(1, Channels)),
        ["ELU"] = draw => nn.ELU(draw.Real(0.1, 3), draw.Flag()),
        ["CELU"] = draw => nn.CELU(draw.Real(0.1, 3), draw.Flag()),
        ["SELU"] = draw => nn.SELU(draw.Flag()),
        ["GELU"] = draw => nn.GELU(draw.OneOf(GELU.Approximate.none, GELU.Approximate.tanh), draw.Flag()),
        ["SiLU"] = draw => nn.SiLU(draw.Flag()),
        ["Mish"] = draw => nn.Mish(draw.Flag()),
        ["Sigmoid"] = draw => nn.Sigmoid(draw.Flag()),
        ["LogSigmoid"] = _ => nn.LogSigmoid(),
        ["Hardsigmoid"] = draw => nn.Hardsigmoid(draw.Flag()),
        ["Hardswish"] = draw => nn.Hardswish(draw.Flag()),
        ["Hardtanh"] = draw => nn.Hardtanh(draw.Real(-3, 0), draw.Real(0.1, 3), draw.Flag()),
        ["Tanh"] = draw => nn.Tanh(draw.Flag()),
        ["Tanhshrink"] = draw => nn.Tanhshrink(draw.Flag()),
        ["Softsign"] = draw => nn.Softsign(draw.Flag()),
        ["Softplus"] = draw => nn.Softplus(draw.Real(0.2, 4), draw.Real(1, 30)),
        ["Softshrink"] = draw => nn.Softshrink(draw.Real(0, 2)),
        ["Hardshrink"] = draw => nn.Hardshrink(draw.Real(0, 2)),
        ["Threshold"] = draw => nn.Threshold(draw.Real(-1, 1), draw.Real(-5, 5), draw.Flag()),
        ["Softmax"] = draw => nn.Softmax(draw.Whole(-2, 1)),
        ["Softmin"] = draw => nn.Softmin(draw.Whole(-2, 1)),
        ["LogSoftmax"] = draw => nn.LogSoftmax(draw.Whole(-2, 1)),
        ["GLU"] = draw => nn.GLU(draw.OneOf(1, -1)),
        ["Identity"] = _ => nn.Identity(),
        ["Dropout"] = draw => nn.Dropout(draw.Real(0, 1), draw.Flag()),
        ["AlphaDropout"] = draw => nn.AlphaDropout(draw.Real(0, 1), draw.Flag()),
        ["FeatureAlphaDropout"] = draw => nn.FeatureAlphaDropout(draw.Real(0, 1)),
    };

    public static TheoryData<string> Names => [.. Layers.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void An_activation_agrees_near_zero_and_far_from_it(string name) => ForSeeds(draw =>
    {
        long[] row = [Channels, .. draw.Wholes((int)draw.Whole(0, 2), 1, 3).Select(size => 2 * size)];
        AssertExports(Trained(Layers[name](draw)), randn([2, .. row]), draw.OneOf(1, 5, 40) * randn([7, .. row]));
    });

    [Fact]
    public void Softmax2d_agrees() => ForSeededLayers(draw => (nn.Softmax2d(), draw.Wholes(3, 1, 5)));

    [Fact]
    public void Dropout_of_channels_agrees() => ForSeededLayers(draw =>
    {
        int dimensions = (int)draw.Whole(1, 3);
        double share = draw.Real(0, 1);
        Layer layer = dimensions switch { 1 => nn.Dropout1d(share), 2 => nn.Dropout2d(share), _ => nn.Dropout3d(share) };
        return (layer, draw.Wholes(dimensions + 1, 1, 4));
    });
}
