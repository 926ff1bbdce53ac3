using Ntkmtl.Onnx.Graph;

namespace Ntkmtl.Onnx.Layers;

internal static class Norms
{
    public static Node? Describe(LayerCall call) => call.Layer switch
    {
        BatchNorm { running_mean: null } layer => OverBatch(layer, call.Input),
        BatchNorm layer => Stored(layer, call.Input),
        InstanceNorm layer => Instance(layer, call),
        GroupNorm layer => Group(layer, call.Input),
        LayerNorm layer => Layer(layer, call.Input),
        LocalResponseNorm layer => Local(layer, call.Input),
        _ => null,
    };

    /// <summary>A vector in the shape that broadcasts along dimension 1.</summary>
    public static Node PerChannel(Tensor values, int rank) =>
        Node.Constant(values.reshape([-1, .. Enumerable.Repeat(1L, Math.Max(rank - 2, 0))]));

    private static Node Stored(NormBase layer, OnnxValue input)
    {
        Node mean = Node.Constant(layer.running_mean!), variance = Node.Constant(layer.running_var!);
        return input.Node.Then("BatchNormalization", Scale(layer), Shift(layer), mean, variance).With("epsilon", layer.eps);
    }

    // With no running statistics, torch takes those of the batch even in evaluation mode.
    private static Node OverBatch(BatchNorm layer, OnnxValue input)
    {
        long[] axes = [.. Enumerable.Range(0, input.Rank).Where(axis => axis != 1)];
        Node centred = input.Node - input.Node.Reduce("ReduceMean", axes, keep: true);
        Node variance = (centred * centred).Reduce("ReduceMean", axes, keep: true);
        return Affine(centred / (variance + Node.Float(layer.eps)).Then("Sqrt"), layer.weight, layer.bias, input.Rank);
    }

    private static Node Instance(InstanceNorm layer, LayerCall call)
    {
        call.RequireRowsAndChannels(layer switch { InstanceNorm1d => 1, InstanceNorm2d => 2, _ => 3 });
        return layer.track_running_stats
            ? Stored(layer, call.Input)
            : call.Input.Node.Then("InstanceNormalization", Scale(layer), Shift(layer)).With("epsilon", layer.eps);
    }

    // Each group is normalised as if it were one channel.
    private static Node Group(GroupNorm layer, OnnxValue input)
    {
        long groups = layer.num_groups;
        long perRow = Enumerable.Range(1, input.Rank - 1).Aggregate(1L, (product, axis) => product * input.FixedSize(axis));
        Node normal = input.Node.Reshape(-1, groups, perRow / groups)
            .Then("InstanceNormalization", Node.Constant(ones(groups, float32)), Node.Constant(zeros(groups, float32)))
            .With("epsilon", layer.eps);
        return Affine(normal.Reshape([-1, .. input.Sizes[1..]]), layer.weight, layer.bias, input.Rank);
    }

    private static Node Layer(LayerNorm layer, OnnxValue input)
    {
        Node scale = Node.Constant((Tensor?)layer.weight ?? ones(layer.normalized_shape, float32));

        // ONNX Runtime takes the variance as the mean square less the squared mean, which loses it far from zero.
        long[] axes = [.. layer.normalized_shape.Select((_, fromEnd) => -1L - fromEnd)];
        Node centred = input.Node - input.Node.Reduce("ReduceMean", axes, keep: true);
        return centred.Then("LayerNormalization", scale, layer.bias is null ? null : Node.Constant(layer.bias))
            .With("axis", -layer.normalized_shape.Length).With("epsilon", layer.eps);
    }

    // ONNX's LRN takes only pictures and odd sizes.
    private static Node Local(LocalResponseNorm layer, OnnxValue input)
    {
        long[] pads = new long[2 * input.Rank];
        (pads[1], pads[input.Rank + 1]) = (layer.size / 2, (layer.size - 1) / 2);
        Node squares = (input.Node * input.Node).Then("Pad", Node.Vector(pads));
        Node sum = Enumerable.Range(0, (int)layer.size)
            .Select(shift => squares.Slice(1, shift, shift + input.FixedSize(1))).Aggregate((total, term) => total + term);
        Node energy = (sum * Node.Float(layer.alpha / layer.size)) + Node.Float(layer.k);
        return input.Node / energy.Then("Pow", Node.Float(layer.beta));
    }

    private static Node Scale(NormBase layer) => Node.Constant((Tensor?)layer.weight ?? ones(layer.num_features, float32));

    private static Node Shift(NormBase layer) => Node.Constant((Tensor?)layer.bias ?? zeros(layer.num_features, float32));

    private static Node Affine(Node normal, Tensor? weight, Tensor? bias, int rank)
    {
        Node scaled = weight is null ? normal : normal * PerChannel(weight, rank);
        return bias is null ? scaled : scaled + PerChannel(bias, rank);
    }
}
