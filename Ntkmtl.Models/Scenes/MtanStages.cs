using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Models.Scenes;

/// <summary>One of MTAN's five resolutions, with its channels and those of the finer and the coarser one.</summary>
internal sealed record StageShape(int Index, int Finer, int Channels, int Coarser, int Tasks)
{
    private static readonly int[] Widths = [1, 2, 4, 8, 8];

    public static StageShape[] All(int width, int tasks)
    {
        int Of(int stage) => width * Widths[Math.Clamp(stage, 0, Widths.Length - 1)];
        return [.. Widths.Select((_, stage) => new StageShape(stage, Of(stage - 1), Of(stage), Of(stage + 1), tasks))];
    }
}

/// <summary>What passes from stage to stage: SegNet's features, and each task's.</summary>
internal sealed record StageFeatures(Tensor Shared, Tensor[] OfTasks);

/// <summary>Where each maximum was, in an image of which height and width.</summary>
internal sealed record Pooling(Tensor Places, long[] Size)
{
    /// <summary>Puts values at those places, among zeros. TorchSharp's <c>max_unpool2d</c> fails when given a size.</summary>
    public Tensor Undo(Tensor values) => values.new_zeros(values.size(0), values.size(1), Size[0] * Size[1])
        .scatter_(2, Places.flatten(2), values.flatten(2)).unflatten(2, Size);
}

internal sealed partial class EncoderStage : nn.Module
{
    private readonly Sequential entry, body, onward;
    private readonly ModuleList<Sequential> masks;

    public EncoderStage(StageShape shape, int pictureChannels = 3) : base(nameof(EncoderStage))
    {
        bool first = shape.Index == 0;
        entry = MtanLayers.Block(first ? pictureChannels : shape.Finer, shape.Channels);
        body = MtanLayers.Body(shape, shape.Channels);
        masks = MtanLayers.Masks(shape, first ? shape.Channels : 2 * shape.Channels, shape.Channels);
        onward = MtanLayers.Block(shape.Channels, shape.Coarser);
        RegisterComponents();
    }

    public (StageFeatures, Pooling) Run(StageFeatures finer)
    {
        Tensor early = entry.call(finer.Shared), late = body.call(early);
        Tensor[] ofTasks = [.. masks.Select((mask, task) =>
            Halve(onward.call(mask.call(finer.OfTasks is [] ? early : cat([early, finer.OfTasks[task]], 1)) * late)).Maxima)];
        var (pooled, places) = Halve(late);
        return (new StageFeatures(pooled, ofTasks), new Pooling(places, late.shape[2..]));
    }

    // Rounding up lets images of any size through.
    private static (Tensor Maxima, Tensor Places) Halve(Tensor features) =>
        nn.functional.max_pool2d_with_indices(features, [2, 2], ceil_mode: true);
}

internal sealed partial class DecoderStage : nn.Module
{
    private readonly Sequential entry, body, inward;
    private readonly ModuleList<Sequential> masks;

    public DecoderStage(StageShape shape) : base(nameof(DecoderStage))
    {
        entry = MtanLayers.Block(shape.Channels, shape.Finer);
        body = MtanLayers.Body(shape, shape.Finer);
        inward = MtanLayers.Block(shape.Channels, shape.Finer);
        masks = MtanLayers.Masks(shape, shape.Channels + shape.Finer, shape.Finer);
        RegisterComponents();
    }

    public StageFeatures Run(StageFeatures coarser, Pooling pooling)
    {
        Tensor early = pooling.Undo(coarser.Shared), late = body.call(entry.call(early));
        Tensor Enlarge(Tensor own) =>
            nn.functional.interpolate(own, pooling.Size, mode: InterpolationMode.Bilinear, align_corners: true);
        return new StageFeatures(
            late, [.. masks.Zip(coarser.OfTasks, (mask, own) => mask.call(cat([early, inward.call(Enlarge(own))], 1)) * late)]);
    }
}

internal static class MtanLayers
{
    public static Sequential Block(int inputs, int outputs, int kernel = 3) =>
        nn.Sequential(Convolution(inputs, outputs, kernel), nn.BatchNorm2d(outputs), nn.ReLU(inplace: true));

    /// <summary>What follows a stage's first convolution: one more in the two finest stages and two in the others.</summary>
    public static Sequential Body(StageShape shape, int channels) =>
        nn.Sequential(Enumerable.Range(0, shape.Index < 2 ? 1 : 2).Select(_ => Block(channels, channels)));

    public static ModuleList<Sequential> Masks(StageShape shape, int inputs, int outputs) => nn.ModuleList(
    [
        .. Enumerable.Range(0, shape.Tasks).Select(_ =>
            nn.Sequential(Block(inputs, outputs, 1), Convolution(outputs, outputs, 1), nn.BatchNorm2d(outputs), nn.Sigmoid())),
    ]);

    public static Sequential Head(int width, int outputs) =>
        nn.Sequential(Convolution(width, width, 3), Convolution(width, outputs, 1));

    private static Conv2d Convolution(int inputs, int outputs, int kernel)
    {
        Conv2d layer = nn.Conv2d(inputs, outputs, kernel, padding: kernel / 2);
        nn.init.xavier_normal_(layer.weight!);
        nn.init.zeros_(layer.bias!);
        return layer;
    }
}
