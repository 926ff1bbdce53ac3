using Ntkmtl.Onnx.Graph;
using Ntkmtl.Onnx.Tracing;

namespace Ntkmtl.Onnx;

public sealed partial class OnnxValue
{
    /// <summary>Adds elements, with broadcasting.</summary>
    public static OnnxValue operator +(OnnxValue left, OnnxValue right) => Binary("Add", left, right, (a, b) => a + b);

    /// <summary>Subtracts elements, with broadcasting.</summary>
    public static OnnxValue operator -(OnnxValue left, OnnxValue right) => Binary("Sub", left, right, (a, b) => a - b);

    /// <summary>Multiplies elements, with broadcasting.</summary>
    public static OnnxValue operator *(OnnxValue left, OnnxValue right) => Binary("Mul", left, right, (a, b) => a * b);

    /// <summary>Divides elements, with broadcasting.</summary>
    public static OnnxValue operator /(OnnxValue left, OnnxValue right) => Binary("Div", left, right, (a, b) => a / b);

    /// <summary>Negates each element.</summary>
    public static OnnxValue operator -(OnnxValue value) => value * -1;

    /// <summary>The matrix product over the last two dimensions, as <c>matmul</c>.</summary>
    public OnnxValue MatMul(OnnxValue other) => Binary("MatMul", this, other, (a, b) => a.matmul(b));

    /// <summary>Each element to a power.</summary>
    public OnnxValue Pow(double exponent) =>
        Unary(x => x.Then("Pow", Node.Float(exponent)), sample => sample.pow(exponent));

    /// <summary>Each element's absolute value.</summary>
    public OnnxValue Abs() => Unary(x => x.Then("Abs"), sample => sample.abs());

    /// <summary>Each element's exponential.</summary>
    public OnnxValue Exp() => Unary(x => x.Then("Exp"), sample => sample.exp());

    /// <summary>Each element's natural logarithm.</summary>
    public OnnxValue Log() => Unary(x => x.Then("Log"), sample => sample.log());

    /// <summary>Each element's sine.</summary>
    public OnnxValue Sin() => Unary(x => x.Then("Sin"), sample => sample.sin());

    /// <summary>Each element's cosine.</summary>
    public OnnxValue Cos() => Unary(x => x.Then("Cos"), sample => sample.cos());

    /// <summary>Each element held within bounds, as float32.</summary>
    public OnnxValue Clamp(double min = double.NegativeInfinity, double max = double.PositiveInfinity) =>
        To(ScalarType.Float32).Unary(x => x.Then("Clip", Node.Float(min), Node.Float(max)), sample => sample.clamp(min, max));

    /// <summary>Where elements are equal, with broadcasting. In arithmetic with numbers, true counts as 1.</summary>
    public OnnxValue Eq(OnnxValue other)
    {
        ArgumentNullException.ThrowIfNull(other);
        ScalarType type = Type == ScalarType.Float32 || other.Type == ScalarType.Float32 ? ScalarType.Float32 : ScalarType.Int64;
        OnnxValue left = To(type), right = other.To(type);
        return new OnnxValue(left.Node.Then("Equal", right.Node), [.. left.Samples.Zip(right.Samples, (a, b) => a.eq(b))]);
    }

    /// <summary>The sum along a dimension.</summary>
    public OnnxValue Sum(int dimension, bool keepDimension = false) =>
        Unary(x => x.Reduce("ReduceSum", [dimension], keepDimension), sample => sample.sum([dimension], keepDimension));

    /// <summary>The mean along a dimension.</summary>
    public OnnxValue Mean(int dimension, bool keepDimension = false) =>
        Unary(x => x.Reduce("ReduceMean", [dimension], keepDimension), sample => sample.mean([dimension], keepDimension));

    /// <summary>The largest value along a dimension.</summary>
    public OnnxValue Max(int dimension, bool keepDimension = false) =>
        Unary(x => x.Reduce("ReduceMax", [dimension], keepDimension), sample => sample.amax([dimension], keepDimension));

    private static OnnxValue Binary(string operation, OnnxValue left, OnnxValue right, Func<Tensor, Tensor, Tensor> compute)
    {
        ArgumentNullException.ThrowIfNull(left);
        ArgumentNullException.ThrowIfNull(right);
        Tensor[] samples = [.. left.Samples.Zip(right.Samples, compute)];
        return new OnnxValue(left.OperandFor(samples[0]).Then(operation, right.OperandFor(samples[0])), samples);
    }

    private OnnxValue Unary(Func<Node, Node> describe, Func<Tensor, Tensor> compute)
    {
        Tensor[] samples = [.. Samples.Select(compute)];
        return new OnnxValue(describe(OperandFor(samples[0])), samples);
    }

    /// <summary>Torch promotes operands to the type of the result, and ONNX wants them in that type.</summary>
    private Node OperandFor(Tensor result)
    {
        if (result.dtype is ScalarType.Byte or ScalarType.Bool)
        {
            throw new Refusal($"its description computes in {result.dtype}. Convert the value with {nameof(To)} first.");
        }

        return To(result.dtype).Node;
    }
}
