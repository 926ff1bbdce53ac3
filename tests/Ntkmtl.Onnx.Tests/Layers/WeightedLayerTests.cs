namespace Ntkmtl.Onnx.Tests;

public sealed class WeightedLayerTests : LayerTest
{
    [Fact]
    public void Linear_agrees() => ForSeededLayers(draw =>
    {
        long[] row = draw.Wholes((int)draw.Whole(1, 3), 1, 9);
        return (nn.Linear(row[^1], draw.Whole(1, 9), draw.Flag()), row);
    });

    [Fact]
    public void Embedding_agrees() => ForSeeds(draw =>
    {
        long count = draw.Whole(2, 20);
        Embedding layer = nn.Embedding(
            count, draw.Whole(1, 6), draw.Flag() ? draw.Whole(0, count - 1) : null, draw.Flag() ? draw.Real(0.5, 2) : null,
            draw.OneOf(1.0, 2.0));
        long[] row = draw.Wholes((int)draw.Whole(0, 2), 1, 4);
        ScalarType type = draw.OneOf(int64, int32);
        AssertExports(layer, zeros([2, .. row], type), randint(count, [9, .. row], type));
    });

    [Theory, InlineData(1), InlineData(2), InlineData(3)]
    public void Convolution_agrees(int dimensions) => ForSeededLayers(draw =>
    {
        long groups = draw.Whole(1, 3), inputs = groups * draw.OneOf(1, 2, 8), outputs = groups * draw.OneOf(1, 3, 8);
        long[] kernel = draw.Wholes(dimensions, 1, 4), stride = draw.Wholes(dimensions, 1, 3);
        long[] padding = draw.Wholes(dimensions, 0, 3), dilation = draw.Wholes(dimensions, 1, 2);
        var mode = draw.OneOf(PaddingModes.Zeros, draw.OneOf(Enum.GetValues<PaddingModes>()));
        Padding? named = draw.OneOf<Padding?>(null, null, Padding.Same, Padding.Valid);
        stride = named == Padding.Same ? [1, 1, 1] : stride;
        bool bias = draw.Flag();
        Convolution layer = dimensions switch
        {
            1 => nn.Conv1d(inputs, outputs, kernel[0], stride[0], padding[0], dilation[0], mode, groups, bias),
            2 => nn.Conv2d(inputs, outputs, Pair(kernel), Pair(stride), Pair(padding), Pair(dilation), mode, groups, bias),
            _ => nn.Conv3d(
                inputs, outputs, Triple(kernel), Triple(stride), Triple(padding), Triple(dilation), mode, groups, bias),
        };
        if (named is { } kind)
        {
            layer.SetPadding(kind);
        }

        return (layer, [inputs, .. draw.Wholes(dimensions, 7, 9)]);
    });

    [Theory, InlineData(1), InlineData(2), InlineData(3)]
    public void Transposed_convolution_agrees(int dimensions) => ForSeededLayers(draw =>
    {
        long groups = draw.Whole(1, 3), inputs = groups * draw.Whole(1, 3), outputs = groups * draw.Whole(1, 3);
        long[] kernel = draw.Wholes(dimensions, 1, 4), stride = draw.Wholes(dimensions, 1, 3);
        long[] padding = draw.Wholes(dimensions, 0, 2), dilation = draw.Wholes(dimensions, 1, 2);
        long[] extra = draw.Wholes(dimensions, 0, stride.Min() - 1);
        bool bias = draw.Flag();
        Layer layer = dimensions switch
        {
            1 => nn.ConvTranspose1d(
                inputs, outputs, kernel[0], stride[0], padding[0], extra[0], dilation[0], groups: groups, bias: bias),
            2 => nn.ConvTranspose2d(
                inputs, outputs, Pair(kernel), Pair(stride), Pair(padding), Pair(extra), Pair(dilation),
                groups: groups, bias: bias),
            _ => nn.ConvTranspose3d(
                inputs, outputs, Triple(kernel), Triple(stride), Triple(padding), Triple(extra), Triple(dilation),
                groups: groups, bias: bias),
        };
        return (layer, [inputs, .. draw.Wholes(dimensions, 5, 6)]);
    });

    [Theory, InlineData(0), InlineData(1), InlineData(2), InlineData(3)]
    public void Batch_norm_agrees(int dimensions) => ForSeededLayers(draw =>
    {
        var (channels, eps, affine, tracks) = (draw.Whole(1, 5), draw.OneOf(1e-5, 0.1), draw.Flag(), draw.Flag());
        Layer layer = dimensions switch
        {
            0 or 1 => nn.BatchNorm1d(channels, eps, affine: affine, track_running_stats: tracks),
            2 => nn.BatchNorm2d(channels, eps, affine: affine, track_running_stats: tracks),
            _ => nn.BatchNorm3d(channels, eps, affine: affine, track_running_stats: tracks),
        };
        return (layer, [channels, .. draw.Wholes(dimensions, 1, 4)]);
    });

    [Theory, InlineData(1), InlineData(2), InlineData(3)]
    public void Instance_norm_agrees(int dimensions) => ForSeededLayers(draw =>
    {
        var (channels, eps, affine, tracks) = (draw.Whole(1, 5), draw.OneOf(1e-5, 0.1), draw.Flag(), draw.Flag());
        Layer layer = dimensions switch
        {
            1 => nn.InstanceNorm1d(channels, eps, affine: affine, track_running_stats: tracks),
            2 => nn.InstanceNorm2d(channels, eps, affine: affine, track_running_stats: tracks),
            _ => nn.InstanceNorm3d(channels, eps, affine: affine, track_running_stats: tracks),
        };
        return (layer, [channels, .. draw.Wholes(dimensions, 4, 6)]);
    });

    [Fact]
    public void Group_norm_agrees() => ForSeededLayers(draw =>
    {
        long groups = draw.Whole(1, 3), channels = groups * draw.Whole(1, 3);
        Layer layer = nn.GroupNorm(groups, channels, draw.OneOf(1e-5, 0.1), draw.Flag());
        return (layer, [channels, .. draw.Wholes((int)draw.Whole(1, 3), 4, 6)]);
    });

    [Fact]
    public void Layer_norm_agrees() => ForSeededLayers(draw =>
    {
        long[] normalised = draw.Wholes((int)draw.Whole(1, 2), 4, 9);
        Layer layer = nn.LayerNorm(normalised, draw.OneOf(1e-5, 0.1), draw.Flag(), draw.Flag());
        return (layer, [.. draw.Wholes((int)draw.Whole(0, 2), 1, 3), .. normalised]);
    });

    [Fact]
    public void Norms_agree_on_values_that_lie_far_from_zero()
    {
        foreach (Layer norm in new Layer[] { nn.GroupNorm(2, 4), nn.InstanceNorm1d(4), nn.LayerNorm(32) })
        {
            AssertExports(Trained(norm), randn(2, 4, 32), 100 + randn(5, 4, 32));
        }
    }

    [Fact]
    public void Stored_statistics_agree_on_raw_inputs()
    {
        BatchNorm1d norm = Trained(nn.BatchNorm1d(4));
        norm.running_mean!.fill_(100);

        AssertExports(nn.Sequential(norm, nn.Linear(4, 2)), randn(2, 4), 100 + randn(5, 4));
    }

    [Fact]
    public void Local_response_norm_agrees() => ForSeededLayers(draw => (
        nn.LocalResponseNorm(draw.Whole(1, 5), draw.Real(0, 1), draw.Real(0.3, 1), draw.Real(0.5, 2)),
        draw.Wholes((int)draw.Whole(2, 4), 1, 6)));
}
