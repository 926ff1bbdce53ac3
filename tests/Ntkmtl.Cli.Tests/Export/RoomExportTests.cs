using Microsoft.ML.OnnxRuntime;
using Ntkmtl.Models;
using Ntkmtl.Onnx;
using static TorchSharp.torch;

namespace Ntkmtl.Cli.Tests.Export;

public sealed class RoomExportTests : ExportToolTest
{
    [Fact]
    public void The_network_for_rooms_agrees()
    {
        manual_seed(0);
        using var model = new RoomNetwork(width: 4, classes: 3, tasks: [1]);
        OnnxExport.Save(model, randn(2, 3, 8, 12), OnnxPath);

        Tensor x = randn(3, 3, 8, 12);
        using InferenceSession session = OnnxSessions.Open(OnnxPath);
        using var input = OrtValue.CreateTensorValueFromMemory(x.data<float>().ToArray(), x.shape);
        using var options = new RunOptions();
        using var outputs = session.Run(options, ["input"], [input], ["Depth[0]"]);

        model.eval();
        AssertClose([.. model.call(x).Depth[0].data<float>()], [.. outputs[0].GetTensorDataAsSpan<float>()], 1e-4);
    }
}
