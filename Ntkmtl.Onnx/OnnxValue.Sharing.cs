using Ntkmtl.Onnx.Layers;
using Ntkmtl.Onnx.Tracing;

namespace Ntkmtl.Onnx;

public sealed partial class OnnxValue
{
    /// <summary>The whole result of a <see cref="TaskSharing"/>, for a trunk method that ends in one.</summary>
    public IReadOnlyList<OnnxValue> Through(TaskSharing sharing)
    {
        ArgumentNullException.ThrowIfNull(sharing);
        UnseenCode.RefuseHooks(sharing);
        return sharing.Share(SharingFlow.Instance, this);
    }
}
