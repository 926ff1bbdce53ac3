namespace Ntkmtl.Onnx;

/// <summary>A module of your own, from one tensor to one, that can be exported.</summary>
public interface IOnnxModule
{
    /// <summary>Repeats what <c>forward</c> does in evaluation mode. The export runs both, and fails if they differ.</summary>
    OnnxValue Describe(OnnxValue input);
}
