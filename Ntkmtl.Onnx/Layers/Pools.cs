using Ntkmtl.Onnx.Graph;

namespace Ntkmtl.Onnx.Layers;

internal static class Pools
{
    public static Node? Describe(LayerCall call) => call.Layer switch
    {
        MaxPool1d pool => Max(new(call, 1, [pool.kernel_size], One(pool.stride), One(pool.padding), One(pool.dilation))),
        MaxPool2d pool => Max(new(call, 2, pool.kernel_size, pool.stride, pool.padding, pool.dilation)),
        MaxPool3d pool => Max(new(call, 3, pool.kernel_size, pool.stride, pool.padding, pool.dilation)),
        AvgPool1d pool => Average(call, new(call, 1, [pool.kernel_size], One(pool.stride), One(pool.padding))),
        AvgPool2d pool => Average(call, new(call, 2, pool.kernel_size, pool.stride, pool.padding)),
        AvgPool3d pool => Average(call, new(call, 3, pool.kernel_size, pool.stride, pool.padding)),
        AdaptiveAvgPool1d => Adaptive(call, 1, isMax: false),
        AdaptiveAvgPool2d => Adaptive(call, 2, isMax: false),
        AdaptiveAvgPool3d => Adaptive(call, 3, isMax: false),
        AdaptiveMaxPool1d => Adaptive(call, 1, isMax: true),
        AdaptiveMaxPool2d => Adaptive(call, 2, isMax: true),
        _ => null,
    };

    private static long[]? One(long? value) => value is { } given ? [given] : null;

    private static Node Max(PoolWindows windows) => windows.Apply(input =>
    {
        // ONNX Runtime takes no padding as wide as the kernel, which a dilated window may need.
        bool padsItself = windows.After.Zip(windows.Kernel).All(axis => axis.First < axis.Second);
        Node padded = padsItself ? input : input.Then(
            "Pad", Node.Vector([0, 0, .. windows.Before, 0, 0, .. windows.After]), Node.Float(double.NegativeInfinity));
        return padded.Then("MaxPool")
            .With("kernel_shape", windows.Kernel).With("strides", windows.Stride).With("dilations", windows.Dilation)
            .With("pads", padsItself ? [.. windows.Before, .. windows.After] : new long[2 * windows.Kernel.Length]);
    });

    private static Node Average(LayerCall call, PoolWindows windows)
    {
        Node mean = windows.Apply(input => input.Then("AveragePool")
            .With("kernel_shape", windows.Kernel).With("strides", windows.Stride)
            .With("pads", [.. windows.Before, .. windows.After]).With("count_include_pad", 0));

        // That is the mean of the values inside. Torch's divisor depends on three options, and shows in its answer to ones.
        Tensor share = call.Layer.call(ones([1, 1, .. call.InputExtent(windows.Kernel.Length)], float32))[0, 0];
        return share.eq(1).all().ToBoolean() ? mean : mean * Node.Constant(share);
    }

    private static Node Adaptive(LayerCall call, int dimensions, bool isMax)
    {
        long[] from = call.InputExtent(dimensions), to = call.OutputSizes[^dimensions..];
        if (from.Zip(to).All(axis => axis.First % axis.Second == 0))
        {
            long[] kernel = [.. from.Zip(to, (size, count) => size / count)];
            var windows = new PoolWindows(call, dimensions, kernel, stride: null, padding: null);
            bool isGlobal = to.All(count => count == 1);
            return windows.Apply(input => isGlobal
                ? input.Then(isMax ? "GlobalMaxPool" : "GlobalAveragePool")
                : input.Then(isMax ? "MaxPool" : "AveragePool").With("kernel_shape", kernel).With("strides", kernel));
        }

        return Enumerable.Range(0, dimensions)
            .Aggregate(call.Input.Node, (pooled, axis) => Uneven(pooled, axis - dimensions, from[axis], to[axis], isMax));
    }

    /// <summary>Pools along one axis, counted from the end, with windows that overlap and differ in length.</summary>
    private static Node Uneven(Node input, int axis, long size, long count, bool isMax)
    {
        Tensor window = arange(count).unsqueeze(1);
        Tensor start = (window * size).div(count, RoundingMode.floor);
        Tensor end = (((window + 1) * size) + (count - 1)).div(count, RoundingMode.floor);
        Tensor places = start + arange((end - start).max().ToInt64());

        // A short window repeats its last place, which changes no maximum and gets no weight in a mean.
        Node gathered = input.Gather(Node.Constant(minimum(places, end - 1)), axis);
        if (isMax)
        {
            return gathered.Reduce("ReduceMax", [axis], keep: false);
        }

        Tensor weights = (places < end).to_type(float32) / (end - start);
        Node weighted = gathered * Node.Constant(weights.reshape([.. weights.shape, .. Enumerable.Repeat(1L, -1 - axis)]));
        return weighted.Reduce("ReduceSum", [axis], keep: false);
    }
}
