using Ntkmtl.Onnx.Tracing;

namespace Ntkmtl.Onnx.Graph;

/// <summary>The types that our files use, by their numbers in ONNX.</summary>
internal enum ElementType
{
    Float = 1,
    Byte = 2,
    Int32 = 6,
    Int64 = 7,
    String = 8,
    Bool = 9,
    Double = 11,
}

internal static class ElementTypes
{
    // ONNX Runtime lacks many operators for float64 and the 16-bit types, so such a file might not load.
    public static ElementType Of(ScalarType type) => type switch
    {
        ScalarType.Float32 => ElementType.Float,
        ScalarType.Int64 => ElementType.Int64,
        ScalarType.Int32 => ElementType.Int32,
        ScalarType.Byte => ElementType.Byte,
        ScalarType.Bool => ElementType.Bool,
        _ => throw new Refusal(
            $"it uses {type}, and the file holds only float32, int64, int32, uint8 and bool. Convert it with to(), " +
            "as in model.to(ScalarType.Float32)."),
    };
}
