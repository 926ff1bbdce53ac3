namespace Ntkmtl.Onnx.Tests;

public sealed class PoolingTests : LayerTest
{
    [Theory, InlineData(1), InlineData(2), InlineData(3)]
    public void Max_pooling_agrees(int dimensions) => ForSeededLayers(draw =>
    {
        long[] kernel = draw.Wholes(dimensions, 1, 4), dilation = draw.Wholes(dimensions, 1, 3);
        long[] padding = [.. kernel.Select(size => draw.Whole(0, size / 2))];
        long[]? stride = draw.Flag() ? draw.Wholes(dimensions, 1, 5) : null;
        Layer layer = dimensions switch
        {
            1 => nn.MaxPool1d(kernel[0], stride?[0], padding[0], dilation[0], draw.Flag()),
            2 => nn.MaxPool2d(kernel, stride, padding, dilation, draw.Flag()),
            _ => nn.MaxPool3d(kernel, stride, padding, dilation, draw.Flag()),
        };
        return (layer, Row(draw, dimensions, 10, 12));
    });

    [Theory, InlineData(1), InlineData(2), InlineData(3)]
    public void Average_pooling_agrees(int dimensions) => ForSeededLayers(draw =>
    {
        long[] kernel = draw.Wholes(dimensions, 1, 4), padding = [.. kernel.Select(size => draw.Whole(0, size / 2))];
        long[]? stride = draw.Flag() ? draw.Wholes(dimensions, 1, 5) : null;
        long? divisor = draw.OneOf<long?>(null, null, 3);
        Layer layer = dimensions switch
        {
            1 => nn.AvgPool1d(kernel[0], stride?[0], padding[0], draw.Flag(), draw.Flag()),
            2 => nn.AvgPool2d(kernel, stride, padding, draw.Flag(), draw.Flag(), divisor),
            _ => nn.AvgPool3d(kernel, stride, padding, draw.Flag(), draw.Flag(), divisor),
        };
        return (layer, Row(draw, dimensions, 4, 9));
    });

    [Theory, InlineData(1), InlineData(2), InlineData(3)]
    public void Adaptive_pooling_agrees(int dimensions) => ForSeededLayers(draw =>
    {
        long[] size = draw.Wholes(dimensions, 1, draw.OneOf(1, 2, 7));
        Layer layer = (dimensions, draw.Flag()) switch
        {
            (1, true) => nn.AdaptiveAvgPool1d(size[0]),
            (2, true) => nn.AdaptiveAvgPool2d(size),
            (1, false) => nn.AdaptiveMaxPool1d(size[0]),
            (2, false) => nn.AdaptiveMaxPool2d(size),
            _ => nn.AdaptiveAvgPool3d(size),
        };
        return (layer, Row(draw, dimensions, 4, 8));
    });

    private static long[] Row(Draws draw, int dimensions, long least, long most) =>
        [.. draw.OneOf<long[]>([], [1], [3], [16]), .. draw.Wholes(dimensions, least, most)];
}
