namespace Ntkmtl.Onnx;

/// <summary>A model that can be exported although some of its heads are methods, or take or return several tensors.</summary>
public interface IOnnxHeads
{
    /// <summary>Repeats what such a head does in evaluation mode. The export runs both, and fails if they differ.</summary>
    /// <param name="member">The name of the head's member.</param>
    /// <param name="representation">The tensors of the trunk's result that the head takes, which is usually one.</param>
    /// <param name="inputs">The tensors that the trunk takes, in order.</param>
    /// <returns>The tensors that the head returns, in order, or none if this head has no description.</returns>
    IReadOnlyList<OnnxValue> DescribeHead(
        string member, IReadOnlyList<OnnxValue> representation, IReadOnlyList<OnnxValue> inputs);
}
