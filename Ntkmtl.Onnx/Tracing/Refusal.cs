namespace Ntkmtl.Onnx.Tracing;

/// <summary>Why something cannot be exported. It is thrown where the member is unknown, and named on its way out.</summary>
/// <param name="reason">What follows "cannot be exported: ".</param>
internal sealed class Refusal(string reason) : NotSupportedException(reason)
{
    /// <summary>The modules that it has passed through, from the innermost.</summary>
    public List<nn.Module> Modules { get; } = [];
}
