using Ntkmtl.Onnx;
using static TorchSharp.torch;

namespace Ntkmtl.Models;

public sealed partial class TableMmoe : IOnnxTrunk
{
    IReadOnlyList<OnnxValue> IOnnxTrunk.DescribeTrunk(IReadOnlyList<OnnxValue> inputs)
    {
        OnnxValue shares = OnnxValue.Stack(gates.Select(inputs[0].Through), 1).Through(nn.Softmax(2));
        OnnxValue blends = shares.MatMul(OnnxValue.Stack(experts.Select(inputs[0].Through), 1));
        return [.. gates.Select((_, task) => blends.Select(1, task))];
    }
}
