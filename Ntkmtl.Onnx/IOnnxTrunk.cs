namespace Ntkmtl.Onnx;

/// <summary>A model that can be exported although its trunk is a method.</summary>
public interface IOnnxTrunk
{
    /// <summary>Repeats what the trunk does in evaluation mode. The export runs both, and fails if they differ.</summary>
    /// <param name="inputs">The tensors that the trunk takes, in order.</param>
    /// <returns>The tensors that it returns, in order.</returns>
    IReadOnlyList<OnnxValue> DescribeTrunk(IReadOnlyList<OnnxValue> inputs);
}
