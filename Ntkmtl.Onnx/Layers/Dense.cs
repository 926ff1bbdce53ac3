using Ntkmtl.Onnx.Graph;

namespace Ntkmtl.Onnx.Layers;

internal static class Dense
{
    public static Node Describe(Linear layer, OnnxValue input)
    {
        Node? bias = layer.bias is null ? null : Node.Constant(layer.bias);
        if (input.Rank == 2)
        {
            return input.Node.Then("Gemm", Node.Constant(layer.weight), bias).With("transB", 1);
        }

        Node product = input.Node.Then("MatMul", Node.Constant(layer.weight.t()));
        return bias is null ? product : product + bias;
    }

    // Looking every row up applies max_norm, which TorchSharp does not show.
    public static Node Describe(Embedding layer, OnnxValue input)
    {
        Tensor weight = layer.weight!;
        return Node.Constant(layer.call(arange(weight.size(0), device: weight.device))).Gather(input.Node, 0);
    }
}
