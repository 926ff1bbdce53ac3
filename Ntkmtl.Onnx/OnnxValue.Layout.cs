using Ntkmtl.Onnx.Graph;

namespace Ntkmtl.Onnx;

public sealed partial class OnnxValue
{
    /// <summary>Joins values along a dimension.</summary>
    public static OnnxValue Cat(IEnumerable<OnnxValue> values, int dimension)
    {
        OnnxValue[] parts = [.. values];
        Tensor[] samples = [.. parts[0].Samples.Select((_, probe) => cat([.. parts.Select(p => p.Samples[probe])], dimension))];
        return new OnnxValue(Node.Concat(parts.Select(part => part.To(samples[0].dtype).Node), dimension), samples);
    }

    /// <summary>Joins values along a new dimension.</summary>
    public static OnnxValue Stack(IEnumerable<OnnxValue> values, int dimension) =>
        Cat(values.Select(value => value.Unsqueeze(dimension)), dimension);

    /// <summary>The same elements in another shape. Give -1 for the dimension of the rows.</summary>
    public OnnxValue Reshape(params long[] shape) => Next(Node.Reshape(shape), sample => sample.reshape(shape));

    /// <summary>The dimensions in another order.</summary>
    public OnnxValue Permute(params long[] order) =>
        Next(Node.Transpose([.. order.Select(dimension => (long)Axis(dimension))]), sample => sample.permute(order));

    /// <summary>Adds a dimension of size 1.</summary>
    public OnnxValue Unsqueeze(int dimension) => Next(Node.Unsqueeze(dimension), sample => sample.unsqueeze(dimension));

    /// <summary>One position of a dimension, which is dropped: <c>x[.., 2]</c> is <c>x.Select(1, 2)</c>.</summary>
    public OnnxValue Select(int dimension, long index) =>
        Next(Node.Gather(Node.Scalar(index), dimension), sample => sample.select(dimension, index));

    /// <summary>A range of a dimension: <c>x[.., 2..5]</c> is <c>x.Narrow(1, 2, 3)</c>.</summary>
    public OnnxValue Narrow(int dimension, long start, long length)
    {
        long size = FixedSize(dimension), first = start < 0 ? start + size : start;
        return first == 0 && length == size
            ? this
            : Next(Node.Slice(dimension, first, first + length), sample => sample.narrow(dimension, first, length));
    }

    /// <summary>Broadcasts to another value's shape, as a constant needs before it is joined to the rows.</summary>
    public OnnxValue ExpandAs(OnnxValue other)
    {
        ArgumentNullException.ThrowIfNull(other);
        return new OnnxValue(
            Node.Then("Expand", other.Node.Then("Shape")), [.. Samples.Zip(other.Samples, (a, b) => a.expand_as(b))]);
    }
}
