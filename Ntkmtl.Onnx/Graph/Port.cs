using Onnx;

namespace Ntkmtl.Onnx.Graph;

/// <summary>An input or output of a file. Its shape may hold <see cref="Rows"/> and <see cref="Varying"/>.</summary>
internal sealed record Port(string Name, Node Node, ElementType Type, IReadOnlyList<long> Shape)
{
    public const long Rows = -1;

    /// <summary>Any other size that is not fixed.</summary>
    public const long Varying = -2;

    public ValueInfoProto ToProto()
    {
        var shape = new TensorShapeProto { Dim = { Shape.Select(Dimension) } };
        return new ValueInfoProto { Name = Name, Type = new() { TensorType = new() { ElemType = (int)Type, Shape = shape } } };
    }

    private static TensorShapeProto.Types.Dimension Dimension(long size) => size switch
    {
        Rows => new() { DimParam = "rows" },
        Varying => new(),
        _ => new() { DimValue = size },
    };
}
