using System.Runtime.InteropServices;
using Google.Protobuf;
using Ntkmtl.Onnx.Tracing;
using Onnx;

namespace Ntkmtl.Onnx.Graph;

internal sealed partial class Node
{
    public static Node Float(double value) => Scalar((float)value);

    public static Node Scalar<T>(T value)
        where T : unmanaged => Constant([value], []);

    public static Node Vector<T>(params IEnumerable<T> values)
        where T : unmanaged
    {
        T[] all = [.. values];
        return Constant(all, [all.Length]);
    }

    public static Node Texts(IReadOnlyList<string> values) => Holding(new TensorProto
    {
        DataType = (int)ElementType.String,
        Dims = { values.Count },
        StringData = { values.Select(ByteString.CopyFromUtf8) },
    });

    public static Node Constant(Tensor values)
    {
        ElementType type = ElementTypes.Of(values.dtype);
        if (values.numel() * values.element_size() > OnnxFile.MostBytes)
        {
            throw new Refusal("it has a tensor of more than 2 GB, which is the most that one ONNX file holds.");
        }

        using var scope = NewDisposeScope();
        Tensor dense = values.detach().cpu().contiguous();
        if (dense.isnan().any().ToBoolean())
        {
            throw new Refusal("it holds NaN, as after a training run that diverged.");
        }

        return Raw(type, dense.numel() == 0 ? [] : dense.bytes, dense.shape);
    }

    private static Node Constant<T>(T[] values, long[] shape)
        where T : unmanaged
    {
        ElementType type = default(T) switch
        {
            float => ElementType.Float,
            double => ElementType.Double,
            long => ElementType.Int64,
            _ => throw new ArgumentException($"No constant holds {typeof(T).Name}.", nameof(values)),
        };
        return Raw(type, MemoryMarshal.AsBytes(values.AsSpan()), shape);
    }

    private static Node Raw(ElementType type, ReadOnlySpan<byte> bytes, long[] shape) =>
        Holding(new TensorProto { DataType = (int)type, Dims = { shape }, RawData = ByteString.CopyFrom(bytes) });

    private static Node Holding(TensorProto values) => new("Constant", []) { Values = values };
}
