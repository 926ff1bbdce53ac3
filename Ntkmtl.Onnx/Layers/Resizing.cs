using Ntkmtl.Onnx.Graph;
using Ntkmtl.Onnx.Tracing;

namespace Ntkmtl.Onnx.Layers;

/// <summary>Uses ONNX's <c>Resize</c> where it samples the places that torch does, and otherwise asks torch for them.</summary>
internal static class Resizing
{
    public static Node Describe(Upsample layer, LayerCall call)
    {
        long[] from = call.InputExtent(call.Input.Rank - 2), to = call.OutputSizes[2..];
        if (layer.mode == UpsampleMode.Nearest)
        {
            return Nearest(call, from, to);
        }

        double[] factors = layer.scale_factor.ToArray();
        bool goesBySizes = layer.align_corners == true || layer.recompute_scale_factor == true
            || factors.Select((factor, axis) => factor * from[axis] == to[axis]).All(isWhole => isWhole);
        if (!goesBySizes)
        {
            return ByMatrices(layer, call, factors);
        }

        Node sizes = Node.Concat([call.Input.Node.Then("Shape").With("end", 2), Node.Vector(to)], 0);
        return call.Input.Node.Then("Resize", null, null, sizes)
            .With("mode", layer.mode == UpsampleMode.Bicubic ? "cubic" : "linear")
            .With("coordinate_transformation_mode", layer.align_corners == true ? "align_corners" : "half_pixel");
    }

    private static Node Nearest(LayerCall call, long[] from, long[] to)
    {
        long[][] sources = [.. from.Select((_, axis) => Sources(call, from, axis))];
        bool Repeats(int axis) => to[axis] % from[axis] == 0
            && sources[axis].Index().All(place => place.Item == place.Index / (to[axis] / from[axis]));
        if (Enumerable.Range(0, from.Length).All(Repeats))
        {
            return call.Input.Node.Then("Resize", null, Node.Vector([1f, 1f, .. to.Zip(from, (a, b) => (float)(a / b))]))
                .With("mode", "nearest").With("coordinate_transformation_mode", "asymmetric").With("nearest_mode", "floor");
        }

        return sources.Index()
            .Aggregate(call.Input.Node, (values, axis) => values.Gather(Node.Vector(axis.Item), axis.Index + 2));
    }

    /// <summary>Resizes a picture of coordinates, which shows where along the axis each result comes from.</summary>
    private static long[] Sources(LayerCall call, long[] from, int axis)
    {
        Tensor ramp = arange(from[axis], float32).reshape([.. from.Select((size, other) => other == axis ? size : 1)]);
        Tensor resized = call.Layer.call(ramp.expand([1, call.Input.FixedSize(1), .. from]).contiguous());
        Tensor line = resized.movedim([axis + 2], [0]).flatten(1).select(1, 0);
        return [.. line.to_type(int64).data<long>()];
    }

    // Interpolation is linear, so along each axis it is the matrix that it makes of the identity.
    private static Node ByMatrices(Upsample layer, LayerCall call, double[] factors)
    {
        InterpolationMode mode = layer.mode == UpsampleMode.Bicubic ? InterpolationMode.Bicubic : InterpolationMode.Bilinear;
        long[] rotation = [0, 1, .. Enumerable.Range(3, factors.Length - 1), 2];
        OnnxValue values = call.Input;
        foreach (double factor in factors)
        {
            long size = values.FixedSize(2);
            Tensor identity = eye(size, dtype: float32, device: call.Results[0].device).reshape(1, size, size, 1);
            Tensor matrix = nn.functional.interpolate(identity, scale_factor: [factor, 1], mode: mode, align_corners: false);
            values = values.Permute(rotation).MatMul(matrix.reshape(size, -1));
        }

        if (Agreement.Difference(values, call.Results) is not null)
        {
            throw new Refusal("its scale factor gives no whole size here. Give it a size, or set recompute_scale_factor.");
        }

        return values.Node;
    }
}
