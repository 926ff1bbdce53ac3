using System.Text.Json.Serialization;

namespace Ntkmtl.Weighting;

/// <summary>The JSON at the start of a saved state. Members that are null are left out.</summary>
internal sealed record StateHeader(
    string Method, long Steps, long Epochs, int Tasks, ulong Random, VectorEntry[] Vectors, MatrixEntry[] Matrices)
{
    /// <inheritdoc cref="MethodIdentity.Settings"/>
    public Dictionary<string, string>? Settings { get; init; }
}

internal sealed record VectorEntry(string Name, int Length);

/// <summary>A tensor, stored row by row.</summary>
internal sealed record MatrixEntry(string Name, long Rows, long Columns, bool Float64)
{
    /// <summary>The shape of a tensor that is no matrix. It is stored as one row.</summary>
    public long[]? Shape { get; init; }

    /// <summary>The type of a tensor that is neither float32 nor float64.</summary>
    public ScalarType? Type { get; init; }

    public static MatrixEntry Of(string name, Tensor tensor)
    {
        bool float64 = tensor.dtype == ScalarType.Float64;
        MatrixEntry entry = tensor.ndim == 2
            ? new(name, tensor.size(0), tensor.size(1), float64)
            : new(name, 1, tensor.numel(), float64) { Shape = tensor.shape };
        return float64 || tensor.dtype == ScalarType.Float32 ? entry : entry with { Type = tensor.dtype };
    }

    public Tensor Allocate() => empty(Shape ?? [Rows, Columns], Type ?? (Float64 ? ScalarType.Float64 : ScalarType.Float32), CPU);

    /// <summary>Views of the rows of a contiguous tensor. Empty rows are not stored.</summary>
    public Tensor[] RowsOf(Tensor tensor) => tensor.numel() == 0 ? [] : tensor.view(Rows, Columns).unbind();
}

[JsonSourceGenerationOptions(DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull)]
[JsonSerializable(typeof(StateHeader))]
internal sealed partial class StateJson : JsonSerializerContext;
