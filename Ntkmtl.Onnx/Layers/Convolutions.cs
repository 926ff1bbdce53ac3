using System.Runtime.CompilerServices;
using Ntkmtl.Onnx.Graph;
using Ntkmtl.Onnx.Tracing;

namespace Ntkmtl.Onnx.Layers;

internal static class Convolutions
{
    public static Node Describe(Convolution layer, LayerCall call)
    {
        long[] kernel = layer.weight.shape[2..];
        call.RequireRowsAndChannels(kernel.Length);
        Node Apply(Node input, string operation, IEnumerable<long> pads) => input
            .Then(operation, Node.Constant(layer.weight), layer.bias is null ? null : Node.Constant(layer.bias))
            .With("kernel_shape", kernel).With("strides", layer.stride).With("dilations", layer.dilation)
            .With("group", layer.groups).With("pads", pads);

        long[] reach = [.. kernel.Select((size, axis) => layer.dilation[axis] * (size - 1))];
        if (layer.transposed)
        {
            long[] extra = OutputPadding(layer, call, reach);
            return Apply(call.Input.Node, "ConvTranspose", [.. layer.padding!, .. layer.padding!]).With("output_padding", extra);
        }

        if (layer.padding_mode != PaddingModes.Zeros)
        {
            Node padded = Paddings.Pad(call.Input, OwnPadding(layer), layer.padding_mode, 0);
            return Apply(padded, "Conv", new long[2 * kernel.Length]);
        }

        return Apply(call.Input.Node, "Conv", layer.padding_type switch
        {
            Padding.Same => [.. reach.Select(total => total / 2), .. reach.Select(total => total - (total / 2))],
            Padding.Valid => new long[2 * kernel.Length],
            _ => [.. layer.padding!, .. layer.padding!],
        });
    }

    // TorchSharp gives every axis the first one's output padding, so the result is a better witness than the option.
    private static long[] OutputPadding(Convolution layer, LayerCall call, long[] reach)
    {
        long Unpadded(long size, int axis) => ((size - 1) * layer.stride[axis]) + reach[axis] + 1 - (2 * layer.padding![axis]);
        long[] extra =
            [.. call.InputExtent(reach.Length).Select((size, axis) => call.OutputSizes[axis + 2] - Unpadded(size, axis))];
        if (extra.Zip(layer.stride).Any(axis => axis.First >= axis.Second))
        {
            throw new Refusal("its output_padding is not less than its stride, where ONNX Runtime and libtorch disagree.");
        }

        return extra;
    }

    /// <summary>What the layer passes to <c>pad</c>. For "same", its axes are not in PyTorch's order.</summary>
    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_reversed_padding_repeated_twice")]
    private static extern ref long[] OwnPadding(Convolution layer);
}
