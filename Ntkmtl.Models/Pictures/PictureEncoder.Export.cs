using Ntkmtl.Onnx;
using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Models.Pictures;

internal abstract partial class PictureEncoder
{
    /// <summary>Repeats <c>forward</c> for export.</summary>
    public abstract OnnxValue[] Describe(OnnxValue input);
}

internal sealed partial class SmallEncoder
{
    public override OnnxValue[] Describe(OnnxValue input)
    {
        List<OnnxValue> results = [];
        foreach (Sequential stage in stages)
        {
            results.Add(results.LastOrDefault(input).Through(stage));
        }

        return [.. results];
    }
}

internal sealed partial class ResNetEncoder
{
    public override OnnxValue[] Describe(OnnxValue input)
    {
        List<OnnxValue> results = [input.Through(conv1).Through(bn1).Through(nn.ReLU())];
        foreach (Sequential layer in layers)
        {
            results.Add((results is [var stem] ? stem.Through(maxpool) : results[^1]).Through(layer));
        }

        return [.. results];
    }
}

internal sealed partial class ResidualBlock : IOnnxModule
{
    public OnnxValue Describe(OnnxValue input)
    {
        OnnxValue features = input;
        foreach (var (convolution, norm) in units[..^1])
        {
            features = features.Through(convolution).Through(norm).Through(nn.ReLU());
        }

        OnnxValue residual = features.Through(units[^1].Convolution).Through(units[^1].Norm);
        return (residual + (downsample is null ? input : input.Through(downsample))).Through(nn.ReLU());
    }
}
