using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Models.Pictures;

/// <summary>A block of a ResNet. It is a bottleneck where it has fewer channels inside than at its end.</summary>
internal sealed partial class ResidualBlock : nn.Module<Tensor, Tensor>
{
    private readonly (Conv2d Convolution, BatchNorm2d Norm)[] units;
    private readonly Sequential? downsample;

    public ResidualBlock(int inputs, int inner, int outputs, int stride)
        : base(nameof(ResidualBlock))
    {
        units = inner == outputs
            ? [Unit(inputs, inner, 3, stride), Unit(inner, outputs, 3)]
            : [Unit(inputs, inner, 1), Unit(inner, inner, 3, stride), Unit(inner, outputs, 1)];
        if (inputs != outputs || stride > 1)
        {
            var (convolution, norm) = Unit(inputs, outputs, 1, stride);
            downsample = nn.Sequential(convolution, norm);
        }

        foreach (var (index, (convolution, norm)) in units.Index())
        {
            register_module($"conv{index + 1}", convolution);
            register_module($"bn{index + 1}", norm);
        }

        RegisterComponents();
    }

    public override Tensor forward(Tensor input)
    {
        // What no backward pass needs is freed at once.
        using var scope = NewDisposeScope();
        Tensor features = input;
        foreach (var (convolution, norm) in units[..^1])
        {
            features = norm.call(convolution.call(features)).relu_();
        }

        Tensor residual = units[^1].Norm.call(units[^1].Convolution.call(features));
        return residual.add_(downsample?.call(input) ?? input).relu_().MoveToOuterDisposeScope();
    }

    private static (Conv2d, BatchNorm2d) Unit(int inputs, int outputs, int kernel, int stride = 1) =>
        (PictureLayers.BeforeNorm(inputs, outputs, kernel, stride), nn.BatchNorm2d(outputs));
}
