using Ntkmtl.Onnx;
using static TorchSharp.torch;

namespace Ntkmtl.Models;

internal sealed partial class RoomNetwork : IOnnxTrunk
{
    public IReadOnlyList<OnnxValue> DescribeTrunk(IReadOnlyList<OnnxValue> inputs)
    {
        OnnxValue image = inputs[0], plane = image.Narrow(1, 0, 1);
        OnnxValue down = linspace(-1, 1, image.Shape[2], float32).unsqueeze(1), across = linspace(-1, 1, image.Shape[3], float32);
        OnnxValue fine = OnnxValue.Cat([image, down.ExpandAs(plane), across.ExpandAs(plane)], 1).Through(detail);
        OnnxValue coarse = fine.Through(context).Through(nn.Upsample([image.Shape[2], image.Shape[3]]));
        return [(fine + coarse).Through(merge)];
    }
}
