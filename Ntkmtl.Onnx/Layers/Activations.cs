using Ntkmtl.Onnx.Graph;

namespace Ntkmtl.Onnx.Layers;

internal static class Activations
{
    public static Node? Describe(LayerCall call)
    {
        Node x = call.Input.Node;
        return call.Layer switch
        {
            ReLU => x.Then("Relu"),
            ReLU6 => Clip(x, 0, 6),
            Hardtanh layer => HardTanh(x, layer),
            LeakyReLU layer => x.Then("LeakyRelu").With("alpha", layer.negative_slope),
            RReLU layer => x.Then("LeakyRelu").With("alpha", (layer.lower + layer.upper) / 2),
            PReLU layer => x.Then("PRelu", Norms.PerChannel(layer.weight, call.Input.Rank)),
            ELU layer => x.Then("Elu").With("alpha", layer.alpha),
            CELU layer => Above(x, 0).Where(x, Celu(x, layer.alpha)),
            SELU => x.Then("Selu"),
            GELU { approximate: GELU.Approximate.tanh } => Gelu(x, TanhForErf(x)),
            GELU => Gelu(x, (x / Node.Float(Math.Sqrt(2))).Then("Erf")),
            SiLU => x * x.Then("Sigmoid"),
            Mish => x * x.Then("Softplus").Then("Tanh"),
            Sigmoid => x.Then("Sigmoid"),
            LogSigmoid => x.Then("Neg").Then("Softplus").Then("Neg"),
            Hardsigmoid => HardSigmoid(x),
            Hardswish => x * HardSigmoid(x),
            Tanh => x.Then("Tanh"),
            Tanhshrink => x - x.Then("Tanh"),
            Softsign => x.Then("Softsign"),
            Softplus layer => Softplus(x, layer),
            Softshrink layer => x - Clip(x, -layer.lambda, layer.lambda),
            Hardshrink layer => AtMost(x.Then("Abs"), layer.lambda).Where(Node.Float(0), x),
            Threshold layer => AtMost(x, layer.threshold).Where(Node.Float(layer.value), x),
            Softmax layer => x.Then("Softmax").With("axis", layer.dim),
            Softmax2d => x.Then("Softmax").With("axis", -3),
            Softmin layer => x.Then("Neg").Then("Softmax").With("axis", layer.dim),
            LogSoftmax layer => x.Then("LogSoftmax").With("axis", layer.dim),
            GLU layer => Gated(call.Input, layer.dim),
            _ => null,
        };
    }

    private static Node Clip(Node x, double min, double max) => x.Then("Clip", Node.Float(min), Node.Float(max));

    // TorchSharp 0.107 clips only in place, and otherwise passes its input on. The weights were trained with what it does.
    private static Node HardTanh(Node x, Hardtanh layer)
    {
        Tensor bounds = layer.call(tensor([float.NegativeInfinity, float.PositiveInfinity]));
        return Clip(x, bounds[0].ToDouble(), bounds[1].ToDouble());
    }

    private static Node Above(Node x, double bound) => x.Then("Greater", Node.Float(bound));

    private static Node AtMost(Node x, double bound) => x.Then("LessOrEqual", Node.Float(bound));

    private static Node HardSigmoid(Node x) => x.Then("HardSigmoid").With("alpha", 1.0 / 6).With("beta", 0.5);

    private static Node Celu(Node x, double alpha) => ((x / Node.Float(alpha)).Then("Exp") - Node.Float(1)) * Node.Float(alpha);

    private static Node Gelu(Node x, Node erf) => x * (erf + Node.Float(1)) * Node.Float(0.5);

    private static Node TanhForErf(Node x) =>
        ((x + (x * x * x * Node.Float(0.044715))) * Node.Float(Math.Sqrt(2 / Math.PI))).Then("Tanh");

    private static Node Softplus(Node x, Softplus layer)
    {
        Node beta = Node.Float(layer.beta), scaled = x * beta;
        return Above(scaled, layer.threshold).Where(x, scaled.Then("Softplus") / beta);
    }

    private static Node Gated(OnnxValue input, long dimension)
    {
        long half = input.FixedSize(dimension) / 2;
        return input.Node.Slice(dimension, 0, half) * input.Node.Slice(dimension, half, 2 * half).Then("Sigmoid");
    }
}
