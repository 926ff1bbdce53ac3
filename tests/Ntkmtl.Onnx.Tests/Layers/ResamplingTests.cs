namespace Ntkmtl.Onnx.Tests;

public sealed class ResamplingTests : LayerTest
{
    [Theory]
    [InlineData(UpsampleMode.Nearest, 1), InlineData(UpsampleMode.Nearest, 2), InlineData(UpsampleMode.Nearest, 3)]
    [InlineData(UpsampleMode.Linear, 1), InlineData(UpsampleMode.Bilinear, 2), InlineData(UpsampleMode.Trilinear, 3)]
    [InlineData(UpsampleMode.Bicubic, 2)]
    public void Upsampling_agrees(UpsampleMode mode, int dimensions) => ForSeededLayers(draw =>
    {
        bool? aligns = mode == UpsampleMode.Nearest ? null : draw.OneOf<bool?>(null, false, true);
        double[] factors = [.. Enumerable.Range(0, dimensions).Select(_ => draw.OneOf(0.5, 1, 2, 2, 3, draw.Real(1.4, 3)))];
        Layer layer = draw.Flag()
            ? nn.Upsample(size: draw.Wholes(dimensions, 1, 14), mode: mode, align_corners: aligns)
            : nn.Upsample(null, factors, mode, aligns, recompute_scale_factor: draw.OneOf<bool?>(null, false, true));
        return (layer, [draw.OneOf(1, 3, 16), .. draw.Wholes(dimensions, 3, 7)]);
    });

    [Theory, InlineData(1), InlineData(2), InlineData(3)]
    public void Padding_agrees(int dimensions) => ForSeededLayers(draw =>
    {
        PadBase layer = (dimensions, draw.Whole(0, 3)) switch
        {
            (1, 0) => nn.ReflectionPad1d(1),
            (2, 0) => nn.ReflectionPad2d(1),
            (3, 0) => nn.ReflectionPad3d(1),
            (1, 1) => nn.ReplicationPad1d(1),
            (2, 1) => nn.ReplicationPad2d(1),
            (3, 1) => nn.ReplicationPad3d(1),
            (2, 2) => nn.ZeroPad2d(1),
            (1, _) => nn.ConstantPad1d(1, draw.Real(-2, 2)),
            (2, _) => nn.ConstantPad2d(1, draw.Real(-2, 2)),
            _ => nn.ConstantPad3d(1, draw.Real(-2, 2)),
        };
        layer.padding = draw.Wholes(2 * dimensions, draw.OneOf(0, 0, -1), 3);
        return (layer, draw.Wholes(dimensions + 1, 5, 7));
    });

    [Fact]
    public void Shuffling_agrees() => ForSeededLayers(draw =>
    {
        long factor = draw.Whole(1, 3);
        long[] row = draw.Wholes(3, 1, 3);
        return draw.OneOf<(Layer, long[])>(
            (nn.PixelShuffle(factor), [row[0] * factor * factor, row[1], row[2]]),
            (nn.PixelUnshuffle(factor), [row[0], row[1] * factor, row[2] * factor]),
            (nn.ChannelShuffle(factor), [row[0] * factor, row[1], row[2]]));
    });

    [Fact]
    public void Flattening_agrees() => ForSeededLayers(draw =>
    {
        long[] row = draw.Wholes(3, 1, 4);
        long start = draw.Whole(1, 3);
        return draw.OneOf<(Layer, long[])>(
            (nn.Flatten(start, draw.OneOf(start, -1)), row),
            (nn.Unflatten(1, [row[0], draw.OneOf(row[1], -1)]), [row[0] * row[1], row[2]]));
    });

    // ONNX Runtime fuses neighbours, so each layer being right alone is not enough.
    [Theory, InlineData(0), InlineData(1), InlineData(2), InlineData(3)]
    public void A_chain_of_layers_agrees(int first) => ForSeededLayers(draw =>
    {
        long channels = draw.OneOf(3, 16);
        Func<Layer>[] kinds =
        [
            () => nn.ZeroPad2d(draw.Whole(1, 2)),
            () => nn.Conv2d(channels, channels, draw.OneOf(1, 3), padding: draw.Whole(0, 1), bias: draw.Flag()),
            () => nn.BatchNorm2d(channels),
            () => nn.Upsample(scale_factor: [2, 2], mode: draw.OneOf(UpsampleMode.Nearest, UpsampleMode.Bilinear)),
            () => nn.MaxPool2d(3, 1, draw.Whole(0, 1)),
            () => nn.AvgPool2d([3, 3], [1, 1], draw.Wholes(2, 0, 1), count_include_pad: draw.Flag()),
            () => draw.OneOf<Layer>(nn.ReLU(), nn.ReLU6(), nn.Hardswish(), nn.GELU(), nn.SiLU(), nn.LeakyReLU(), nn.Dropout()),
        ];
        Sequential rest = nn.Sequential(Enumerable.Range(0, 3).Select(_ => draw.OneOf(kinds)()));
        return (nn.Sequential(kinds[first](), rest), [channels, 10, 9]);
    }, spread: 1);

    [Fact]
    public void Zero_padding_counts_in_the_pooling_that_follows_it()
    {
        Layer[] pools = [nn.MaxPool2d(3, 1), nn.AvgPool2d([3, 3], [1, 1], [1, 1], count_include_pad: false), nn.AvgPool2d(2)];
        foreach (Layer pool in pools)
        {
            AssertExports(nn.Sequential(nn.ZeroPad2d(1), pool), randn(2, 3, 4, 4), -1 - rand(3, 3, 4, 4));
        }
    }
}
