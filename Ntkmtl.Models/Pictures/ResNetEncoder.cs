using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Models.Pictures;

/// <summary>Which ResNet.</summary>
/// <param name="Blocks">The residual blocks of each of its layers, of which there are up to four.</param>
/// <param name="HasBottlenecks">Whether a block has three convolutions, as from ResNet-50 on, or two.</param>
internal sealed record ResNetShape(IReadOnlyList<int> Blocks, bool HasBottlenecks)
{
    public static ResNetShape ResNet18 { get; } = new([2, 2, 2, 2], HasBottlenecks: false);
}

/// <summary>A ResNet (He et al., 2016) without its classifier, with torchvision's keys. Its first stage is the stem.</summary>
internal sealed partial class ResNetEncoder : PictureEncoder
{
    private const int StemChannels = 64, BottleneckFactor = 4;

    private readonly Conv2d conv1;
    private readonly BatchNorm2d bn1;
    private readonly MaxPool2d maxpool = nn.MaxPool2d(3, stride: 2, padding: 1);
    private readonly Sequential[] layers;
    private nn.Module[] frozen = [];

    public ResNetEncoder(int inputs, ResNetShape shape)
        : base(nameof(ResNetEncoder))
    {
        int factor = shape.HasBottlenecks ? BottleneckFactor : 1;
        Channels = [StemChannels, .. shape.Blocks.Select((_, layer) => factor * (StemChannels << layer))];
        conv1 = PictureLayers.BeforeNorm(inputs, StemChannels, 7, stride: 2);
        bn1 = nn.BatchNorm2d(StemChannels);
        layers = [.. shape.Blocks.Select(Layer)];
        RegisterComponents();
        foreach (var (index, layer) in layers.Index())
        {
            register_module($"layer{index + 1}", layer);
        }

        Sequential Layer(int blocks, int index) => nn.Sequential(Enumerable.Range(0, blocks).Select(block => new ResidualBlock(
            inputs: Channels[block == 0 ? index : index + 1],
            inner: StemChannels << index,
            outputs: Channels[index + 1],
            stride: block == 0 && index > 0 ? 2 : 1)));
    }

    public override IReadOnlyList<int> Channels { get; }

    public override int DecoderWidth => 32;

    /// <summary>Keeps the first stages as they are, with their batch norms' statistics. No backward pass enters them.</summary>
    public void Freeze(int stages)
    {
        frozen = stages == 0 ? [] : [conv1, bn1, .. layers.Take(stages - 1)];
        foreach (Parameter parameter in frozen.SelectMany(module => module.parameters()))
        {
            parameter.requires_grad = false;
        }

        train(training);
    }

    public override void train(bool train = true)
    {
        base.train(train);
        Array.ForEach(frozen, module => module.eval());
    }

    public override Tensor[] forward(Tensor input)
    {
        List<Tensor> results = [bn1.call(conv1.call(input)).relu_()];
        foreach (Sequential layer in layers)
        {
            results.Add(layer.call(results is [var stem] ? maxpool.call(stem) : results[^1]));
        }

        return [.. results];
    }
}
