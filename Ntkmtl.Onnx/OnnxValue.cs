using Ntkmtl.Onnx.Graph;
using Ntkmtl.Onnx.Layers;
using Ntkmtl.Onnx.Tracing;

namespace Ntkmtl.Onnx;

/// <summary>
/// Stands for a tensor in a description. Its members mean what those of a <c>Tensor</c> mean, and what is done to it goes into
/// the file. A tensor or a number converts to a constant.
/// </summary>
public sealed partial class OnnxValue
{
    /// <param name="node">What computes the value in the file.</param>
    /// <param name="samples">What torch computes for each of the <see cref="Probes"/>.</param>
    internal OnnxValue(Node node, Tensor[] samples)
    {
        Node = node;
        Samples = samples;
        Sizes = Probes.SizesOf(samples);
    }

    /// <summary>The size of each dimension, or -1 where it depends on the number of rows.</summary>
    public IReadOnlyList<long> Shape => Sizes.AsReadOnly();

    internal Node Node { get; }

    internal Tensor[] Samples { get; }

    internal long[] Sizes { get; }

    internal int Rank => Sizes.Length;

    internal ScalarType Type => Samples[0].dtype;

    /// <summary>A constant with the tensor's present values.</summary>
    public static implicit operator OnnxValue(Tensor constant)
    {
        ArgumentNullException.ThrowIfNull(constant);
        return new OnnxValue(Node.Constant(constant), [.. Enumerable.Repeat(constant, Probes.Count)]);
    }

    /// <summary>A float32 constant.</summary>
    public static implicit operator OnnxValue(double constant) => tensor((float)constant);

    /// <summary>An int64 constant.</summary>
    public static implicit operator OnnxValue(long constant) => tensor(constant);

    /// <summary>
    /// The result of calling a standard layer or an <see cref="IOnnxModule"/>. For an activation, a pooling or the like, make
    /// the layer on the spot: <c>x.Through(nn.ReLU())</c>.
    /// </summary>
    public OnnxValue Through(nn.Module<Tensor, Tensor> module)
    {
        ArgumentNullException.ThrowIfNull(module);
        return ModuleCalls.Apply(module, this);
    }

    /// <summary>The same values as float32, int64, int32, uint8 or bool.</summary>
    public OnnxValue To(ScalarType type) =>
        type == Type ? this : Next(Node.Cast(ElementTypes.Of(type)), sample => sample.to_type(type));

    /// <summary>The size of a dimension that must be the same for any number of rows.</summary>
    internal long FixedSize(long dimension)
    {
        long size = Sizes[Axis(dimension)];
        if (size < 0)
        {
            throw new Refusal("it works along the rows, whose number the file leaves free.");
        }

        return size;
    }

    internal int Axis(long dimension) => (int)(dimension < 0 ? dimension + Rank : dimension);

    private OnnxValue Next(Node node, Func<Tensor, Tensor> compute) => new(node, [.. Samples.Select(compute)]);
}
