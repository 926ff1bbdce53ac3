using Ntkmtl.Models.Pictures;
using Ntkmtl.Training;

namespace Ntkmtl.Problems.Pictures.Networks;

/// <summary>A network with the weights that its encoder starts from, if any, and a note or two for the user.</summary>
internal sealed record ChosenNetwork(NetworkDesign Design, PretrainedResNet? Pretrained, IReadOnlyList<PictureNote> Notes);

/// <summary>What the user asks of a picture network. Whatever is null is chosen.</summary>
internal sealed record NetworkRequest
{
    public const string ImageNet = "imagenet", NoWeights = "none";

    private const int DefaultWidth = 16, LargestWidth = 256, DefaultStages = 5, MostStages = 7, DefaultFreeze = 2;
    private const int ChannelBlock = 16;

    public NetworkKind? Kind { get; init; }

    public int? Width { get; init; }

    public int? Depth { get; init; }

    /// <summary><see cref="ImageNet"/>, <see cref="NoWeights"/>, or a safetensors file with torchvision's keys.</summary>
    public string? Pretrained { get; init; }

    public int? Freeze { get; init; }

    public ChosenNetwork Choose()
    {
        // Only the other networks have a width to set.
        bool impliesSmall = Width is not null && Pretrained is null or NoWeights;
        NetworkKind kind = Kind ?? (impliesSmall ? NetworkKind.Small : NetworkKind.Resnet);
        return kind == NetworkKind.Resnet ? ChooseResNet() : ChooseOther(kind);
    }

    private static void Refuse(bool isGiven, Enum setting, string reason)
    {
        if (isGiven)
        {
            throw new InputException($"{setting} {reason}. Leave it out, or choose another {PictureSetting.Network}.");
        }
    }

    private static void RequireAtMost(int? given, int most, Enum setting)
    {
        if (given > most)
        {
            throw new InputException($"{setting} takes at most {most} for this network, not {given}.");
        }
    }

    private ChosenNetwork ChooseResNet()
    {
        Refuse(Width is not null, ProblemSetting.Width, "is not for a ResNet");
        PretrainedResNet? weights = Pretrained switch
        {
            NoWeights => null,
            null or ImageNet => ImageNetWeights.Read(),
            var path => TorchvisionWeights.Read(path),
        };
        if (weights is null && Freeze > 0)
        {
            throw new InputException(
                $"{PictureSetting.Freeze} would keep random weights. Give it {PictureSetting.Pretrained} ones.");
        }

        ResNetShape shape = weights?.Shape ?? ResNetShape.ResNet18;
        RequireAtMost(Depth, shape.Blocks.Count, ProblemSetting.Depth);
        shape = shape with { Blocks = [.. shape.Blocks.Take(Depth ?? shape.Blocks.Count)] };
        RequireAtMost(Freeze, shape.Blocks.Count, PictureSetting.Freeze);
        int frozen = Freeze ?? (weights is null ? 0 : Math.Min(DefaultFreeze, shape.Blocks.Count));
        string start = weights is null
            ? "from random weights"
            : $"from {weights.Origin}, with {frozen} of its {shape.Blocks.Count + 1} stages frozen";
        return new ChosenNetwork(
            new NetworkDesign(NetworkKind.Resnet) { Resnet = shape, Freeze = frozen },
            weights,
            [new($"Network: a ResNet of {shape.Blocks.Sum()} blocks, {start}.")]);
    }

    private ChosenNetwork ChooseOther(NetworkKind kind)
    {
        Refuse(Pretrained is not (null or NoWeights), PictureSetting.Pretrained, "is for a ResNet");
        Refuse(Freeze is not null, PictureSetting.Freeze, "is for a ResNet");
        Refuse(kind == NetworkKind.Mtan && Depth is not null, ProblemSetting.Depth, "is not for MTAN");
        RequireAtMost(Width, LargestWidth, ProblemSetting.Width);
        RequireAtMost(Depth, MostStages, ProblemSetting.Depth);
        int width = Width ?? DefaultWidth;
        int? stages = kind == NetworkKind.Small ? Depth ?? DefaultStages : null;
        string name = stages is null ? "MTAN" : $"a small encoder of {stages} stages";
        List<PictureNote> notes = [new($"Network: {name}, {width} channels wide, from random weights.")];
        if (width % ChannelBlock != 0)
        {
            notes.Add(new($"The processor's fast convolutions need a {ProblemSetting.Width} that is a multiple of 16.", true));
        }

        return new ChosenNetwork(new NetworkDesign(kind) { Width = width, Depth = stages }, Pretrained: null, notes);
    }
}
