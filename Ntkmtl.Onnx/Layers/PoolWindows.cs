using Ntkmtl.Onnx.Graph;

namespace Ntkmtl.Onnx.Layers;

/// <summary>A pooling's windows, with torch's defaults filled in and its <c>ceil_mode</c> turned into padding.</summary>
internal sealed class PoolWindows
{
    private readonly OnnxValue input;

    public PoolWindows(LayerCall call, int dimensions, long[] kernel, long[]? stride, long[]? padding, long[]? dilation = null)
    {
        long[] PerAxis(long[] values) => values is [var same] ? [.. Enumerable.Repeat(same, dimensions)] : values;
        input = call.Input;
        Kernel = PerAxis(kernel);
        Stride = PerAxis(stride is null or [] ? kernel : stride);
        Before = PerAxis(padding ?? [0]);
        Dilation = PerAxis(dilation ?? [1]);

        long[] counts = call.OutputSizes[^dimensions..];
        long EndOfLastWindow(int axis) => ((counts[axis] - 1) * Stride[axis]) + (Dilation[axis] * (Kernel[axis] - 1)) + 1;
        long Overhang(long size, int axis) => Math.Max(EndOfLastWindow(axis) - Before[axis] - size, 0);
        After = [.. call.InputExtent(dimensions).Select(Overhang)];
    }

    public long[] Kernel { get; }

    public long[] Stride { get; }

    public long[] Dilation { get; }

    public long[] Before { get; }

    public long[] After { get; }

    /// <summary>Torch pools an input without channels too, and ONNX needs them.</summary>
    public Node Apply(Func<Node, Node> pool) =>
        input.Rank == Kernel.Length + 2 ? pool(input.Node) : pool(input.Node.Unsqueeze(1)).Squeeze(1);
}
