using Ntkmtl.Onnx;
using static TorchSharp.torch;

namespace Ntkmtl.Models.Scenes;

public sealed partial class Mtan : IOnnxTrunk
{
    IReadOnlyList<OnnxValue> IOnnxTrunk.DescribeTrunk(IReadOnlyList<OnnxValue> inputs) =>
        DescribedStages.Encode(inputs[0], encoder).Decode(decoder);
}

/// <summary>MTAN's encoder for export: what its last stage gives, and where each stage's maxima were.</summary>
internal sealed record DescribedStages(OnnxValue Shared, OnnxValue[] OfTasks, OnnxValue[] Places)
{
    public static DescribedStages Encode(OnnxValue image, IEnumerable<EncoderStage> encoder) =>
        encoder.Aggregate(new DescribedStages(image, [], []), (finer, stage) => stage.Describe(finer));

    /// <summary>Repeats each value over the 2 × 2 window that it was pooled from.</summary>
    public static OnnxValue Spread(OnnxValue pooled, OnnxValue before) =>
        pooled.Through(nn.Upsample(scale_factor: [2, 2])).Narrow(2, 0, before.Shape[2]).Narrow(3, 0, before.Shape[3]);

    public OnnxValue[] Decode(IEnumerable<DecoderStage> decoder) =>
        decoder.Reverse().Aggregate(this, (coarser, stage) => stage.Describe(coarser)).OfTasks;
}

internal sealed partial class EncoderStage
{
    public DescribedStages Describe(DescribedStages finer)
    {
        OnnxValue early = finer.Shared.Through(entry), late = early.Through(body);
        OnnxValue Seen(int task) => finer.OfTasks is [] ? early : OnnxValue.Cat([early, finer.OfTasks[task]], 1);
        OnnxValue[] ofTasks = [.. masks.Select((mask, task) => Halved((Seen(task).Through(mask) * late).Through(onward)))];
        OnnxValue pooled = Halved(late);
        return new DescribedStages(pooled, ofTasks, [.. finer.Places, FirstMaxima(late, pooled)]);
    }

    private static OnnxValue Halved(OnnxValue features) => features.Through(nn.MaxPool2d(2, ceil_mode: true));

    /// <summary>True at each window's maximum. Of equal ones, torch takes the first, so that one is ranked highest.</summary>
    private static OnnxValue FirstMaxima(OnnxValue features, OnnxValue pooled)
    {
        Tensor ranks = 4 - (2 * (arange(features.Shape[2], float32) % 2).unsqueeze(1)) - (arange(features.Shape[3], float32) % 2);
        OnnxValue ranked = features.Eq(DescribedStages.Spread(pooled, features)) * ranks;
        return ranked.Eq(DescribedStages.Spread(Halved(ranked), features));
    }
}

internal sealed partial class DecoderStage
{
    public DescribedStages Describe(DescribedStages coarser)
    {
        OnnxValue places = coarser.Places[^1];
        OnnxValue early = DescribedStages.Spread(coarser.Shared, places) * places, late = early.Through(entry).Through(body);
        var enlarge = nn.Upsample([places.Shape[2], places.Shape[3]], mode: UpsampleMode.Bilinear, align_corners: true);
        OnnxValue Seen(OnnxValue own) => OnnxValue.Cat([early, own.Through(enlarge).Through(inward)], 1);
        OnnxValue[] ofTasks = [.. masks.Zip(coarser.OfTasks, (mask, own) => Seen(own).Through(mask) * late)];
        return new DescribedStages(late, ofTasks, coarser.Places[..^1]);
    }
}
