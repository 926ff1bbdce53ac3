using Ntkmtl.Onnx.Tracing;

namespace Ntkmtl.Onnx.Layers;

/// <summary>A standard layer, its input, and what torch made of that input's samples.</summary>
internal sealed record LayerCall(nn.Module<Tensor, Tensor> Layer, OnnxValue Input, Tensor[] Results)
{
    public long[] OutputSizes { get; } = Probes.SizesOf(Results);

    /// <summary>Torch also takes one picture or sequence alone, and would then read the rows as channels.</summary>
    public void RequireRowsAndChannels(int spatialDimensions)
    {
        if (Input.Rank != spatialDimensions + 2)
        {
            throw new Refusal(
                $"its input has {Input.Rank} dimensions, and needs {spatialDimensions + 2}, of which the first is for the rows.");
        }
    }

    /// <summary>The sizes of the input's last dimensions.</summary>
    public long[] InputExtent(int dimensions) =>
        [.. Enumerable.Range(Input.Rank - dimensions, dimensions).Select(axis => Input.FixedSize(axis))];
}
