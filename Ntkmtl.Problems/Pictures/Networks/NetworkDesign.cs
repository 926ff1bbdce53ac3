using Ntkmtl.Models.Pictures;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Pictures.Networks;

internal enum NetworkKind
{
    Resnet,
    Small,
    Mtan,
}

/// <summary>Which picture network. A member that its kind does not have is null.</summary>
internal sealed record NetworkDesign(NetworkKind Kind)
{
    /// <summary>The channels of the first stage of the small network or of MTAN.</summary>
    public int? Width { get; init; }

    /// <summary>The stages of the small network.</summary>
    public int? Depth { get; init; }

    public ResNetShape? Resnet { get; init; }

    /// <summary>The stages of a ResNet that are not trained, of which its stem is the first.</summary>
    public int? Freeze { get; init; }

    public nn.Module Create(PictureShape shape, PictureHeads heads)
    {
        if (Kind == NetworkKind.Mtan)
        {
            return new PictureMtan(Width!.Value, shape, heads);
        }

        if (Kind == NetworkKind.Small)
        {
            return new SkipNetwork(new SmallEncoder(shape.Channels, Width!.Value, Depth!.Value), shape, heads);
        }

        var encoder = new ResNetEncoder(shape.Channels, Resnet!);
        encoder.Freeze(Freeze ?? 0);
        return new SkipNetwork(encoder, shape, heads);
    }

    /// <summary>Roughly the bytes that a training step holds for each pixel of its batch, with so many tasks.</summary>
    public double BytesPerPixel(int tasks) => Kind switch
    {
        NetworkKind.Mtan => Width!.Value * (60.0 + (80 * tasks)),
        NetworkKind.Small => Width!.Value * (10.0 + (8 * tasks)),
        _ => (Resnet!.HasBottlenecks ? 1700 : 500) + (300.0 * tasks),
    };
}
