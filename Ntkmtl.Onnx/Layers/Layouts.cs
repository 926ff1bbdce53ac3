using Ntkmtl.Onnx.Graph;
using Ntkmtl.Onnx.Tracing;

namespace Ntkmtl.Onnx.Layers;

/// <summary>The layers that, in evaluation mode, at most move elements about.</summary>
internal static class Layouts
{
    public static bool IsDropout(nn.Module layer) =>
        layer is Dropout or Dropout1d or Dropout2d or Dropout3d or AlphaDropout or FeatureAlphaDropout;

    public static Node? Describe(LayerCall call) => call.Layer switch
    {
        _ when call.Layer is Identity || IsDropout(call.Layer) => call.Input.Node,
        Flatten or Unflatten => ToOutputShape(call.Input.Node, call),
        PixelShuffle layer => Shuffle(call, layer.upscale_factor),
        PixelUnshuffle layer => Unshuffle(call, layer.downscale_factor),
        ChannelShuffle layer => ShuffleChannels(call, layer.groups),
        _ => null,
    };

    private static Node Shuffle(LayerCall call, long factor) =>
        ToOutputShape(call.Input.Node.Reshape([-1, factor, factor, .. call.InputExtent(2)]).Transpose(0, 3, 1, 4, 2), call);

    private static Node Unshuffle(LayerCall call, long factor)
    {
        long[] extent = call.InputExtent(2);
        Node blocks = call.Input.Node.Reshape(-1, extent[0] / factor, factor, extent[1] / factor, factor);
        return ToOutputShape(blocks.Transpose(0, 2, 4, 1, 3), call);
    }

    private static Node ShuffleChannels(LayerCall call, long groups) =>
        call.Input.Node.Gather(Node.Constant(arange(call.Input.FixedSize(1)).reshape(groups, -1).t().flatten()), 1);

    private static Node ToOutputShape(Node values, LayerCall call)
    {
        if (call.OutputSizes.Count(size => size < 0) > 1)
        {
            throw new Refusal("more than one dimension of its output depends on the number of rows.");
        }

        return values.Reshape(call.OutputSizes);
    }
}
