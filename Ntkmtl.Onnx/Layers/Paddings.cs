using Ntkmtl.Onnx.Graph;
using Ntkmtl.Onnx.Tracing;

namespace Ntkmtl.Onnx.Layers;

internal static class Paddings
{
    public static Node Describe(PadBase layer, OnnxValue input)
    {
        PaddingModes mode = layer switch
        {
            ReflectionPad1d or ReflectionPad2d or ReflectionPad3d => PaddingModes.Reflect,
            ReplicationPad1d or ReplicationPad2d or ReplicationPad3d => PaddingModes.Replicate,
            ZeroPad2d or ConstantPad1d or ConstantPad2d or ConstantPad3d => PaddingModes.Constant,
            _ => throw new Refusal("this kind of padding is not supported."),
        };
        return Pad(input, layer.padding, mode, layer.value);
    }

    /// <summary>As torch's <c>pad</c>: the amounts come in pairs, of which the first is for the last axis.</summary>
    public static Node Pad(OnnxValue input, long[] amounts, PaddingModes mode, double value)
    {
        long[] before = new long[input.Rank], after = new long[input.Rank];
        foreach (var (fromEnd, pair) in amounts.Chunk(2).Index())
        {
            (before[^(fromEnd + 1)], after[^(fromEnd + 1)]) = (pair[0], pair[1]);
        }

        if (mode == PaddingModes.Constant)
        {
            // ONNX Runtime merges padding with +0 into a pooling that follows, which then ignores it. It leaves -0 alone.
            return input.Node.Then("Pad", Node.Vector([.. before, .. after]), Node.Float(value == 0 ? -0.0 : value));
        }

        if (mode != PaddingModes.Circular && amounts.All(amount => amount >= 0))
        {
            return input.Node.Then("Pad", Node.Vector([.. before, .. after]))
                .With("mode", mode == PaddingModes.Reflect ? "reflect" : "edge");
        }

        // Pad cannot wrap around in this opset, and it would crop before it reflects.
        Node padded = input.Node;
        foreach (int axis in Enumerable.Range(0, input.Rank).Where(axis => before[axis] != 0 || after[axis] != 0))
        {
            long size = input.FixedSize(axis);
            IEnumerable<long> places = Enumerable.Sequence(-before[axis], size + after[axis] - 1, 1);
            padded = padded.Gather(Node.Vector(places.Select(place => Source(place, size, mode))), axis);
        }

        return padded;
    }

    /// <summary>The place inside whose value a place outside takes.</summary>
    private static long Source(long place, long size, PaddingModes mode) => mode switch
    {
        PaddingModes.Replicate => Math.Clamp(place, 0, size - 1),
        PaddingModes.Circular => (place + size) % size,
        _ => place < size ? Math.Abs(place) : (2 * (size - 1)) - place,
    };
}
