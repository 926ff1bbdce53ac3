using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Models.Pictures;

/// <summary>Two 3 × 3 convolutions a stage. Each stage doubles the channels, up to eight times the first.</summary>
internal sealed partial class SmallEncoder : PictureEncoder
{
    private const int WidestFactor = 8;

    private readonly ModuleList<Sequential> stages;

    public SmallEncoder(int inputs, int width, int stageCount)
        : base(nameof(SmallEncoder))
    {
        Channels = [.. Enumerable.Range(0, stageCount).Select(stage => width * Math.Min(1 << stage, WidestFactor))];
        stages = nn.ModuleList([.. Channels.Prepend(inputs).Zip(Channels, Stage)]);
        RegisterComponents();
    }

    public override IReadOnlyList<int> Channels { get; }

    public override int DecoderWidth => Channels[0];

    public override Tensor[] forward(Tensor input)
    {
        List<Tensor> results = [];
        foreach (Sequential stage in stages)
        {
            results.Add(stage.call(results.LastOrDefault(input)));
        }

        return [.. results];
    }

    private static Sequential Stage(int inputs, int outputs) => nn.Sequential(
        PictureLayers.BeforeNorm(inputs, outputs, 3, stride: 2),
        nn.BatchNorm2d(outputs),
        nn.ReLU(inplace: true),
        PictureLayers.BeforeNorm(outputs, outputs, 3),
        nn.BatchNorm2d(outputs),
        nn.ReLU(inplace: true));
}
