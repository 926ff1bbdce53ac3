using Ntkmtl.Models.Scenes;
using Ntkmtl.Onnx;
using static TorchSharp.torch;

namespace Ntkmtl.Models.Pictures;

internal sealed partial class SkipNetwork : IOnnxTrunk
{
    public IReadOnlyList<OnnxValue> DescribeTrunk(IReadOnlyList<OnnxValue> inputs)
    {
        OnnxValue[] stages = encoder.Describe(inputs[0]);
        foreach (ColumnFusion columns in fusion)
        {
            stages[^1] = columns.Describe(stages[^1], inputs[1]);
        }

        return [layout is null ? DescribedFeatures.Mean(stages[^1]) : DescribedFeatures.Pack(stages)];
    }
}

internal sealed partial class PictureMtan : IOnnxTrunk
{
    public IReadOnlyList<OnnxValue> DescribeTrunk(IReadOnlyList<OnnxValue> inputs)
    {
        var encoded = DescribedStages.Encode(inputs[0], encoder);
        OnnxValue[] ofTasks = encoded.OfTasks;
        foreach (ColumnFusion columns in fusion)
        {
            ofTasks = Array.ConvertAll(ofTasks, own => columns.Describe(own, inputs[1]));
        }

        OnnxValue[] ofPixels = (encoded with { OfTasks = ofTasks[pictureTasks..] }).Decode(decoder);
        return [.. ofTasks[..pictureTasks].Select(DescribedFeatures.Mean), .. ofPixels];
    }
}

internal sealed partial class ColumnFusion
{
    public OnnxValue Describe(OnnxValue features, OnnxValue columns)
    {
        OnnxValue hidden = features.Through(ofFeatures) + columns.Through(ofColumns).Unsqueeze(2).Unsqueeze(3);
        return features + hidden.Through(nn.ReLU()).Through(back);
    }
}

internal sealed partial class LastStageMean : IOnnxModule
{
    public OnnxValue Describe(OnnxValue input) => DescribedFeatures.Mean(DescribedFeatures.Unpack(input, layout)[^1]);
}

internal sealed partial class SkipDecoder : IOnnxModule
{
    public OnnxValue Describe(OnnxValue input)
    {
        var relu = nn.ReLU();
        OnnxValue[] stages = DescribedFeatures.Unpack(input, layout);
        OnnxValue features = stages[^1].Through(skips[^1]).Through(relu).Through(refine[^1]);
        for (int stage = stages.Length - 2; stage >= 0; stage--)
        {
            OnnxValue enlarged = Enlarged(features, layout.Stages[stage].Height, layout.Stages[stage].Width);
            features = (enlarged + stages[stage].Through(skips[stage])).Through(relu).Through(refine[stage]);
        }

        return Enlarged(features.Through(relu).Through(answer), layout.Picture.Height, layout.Picture.Width);
    }

    private static OnnxValue Enlarged(OnnxValue features, long height, long width) =>
        features.Through(nn.Upsample([height, width], mode: UpsampleMode.Bilinear, align_corners: false));
}

/// <summary>What the descriptions share. Packing is that of <see cref="StageLayout"/>.</summary>
internal static class DescribedFeatures
{
    public static OnnxValue Mean(OnnxValue features) => features.Through(nn.AdaptiveAvgPool2d(1)).Through(nn.Flatten());

    public static OnnxValue Pack(OnnxValue[] stages) =>
        OnnxValue.Cat(stages.Select(stage => stage.Permute(0, 2, 3, 1).Through(nn.Flatten())), 1);

    public static OnnxValue[] Unpack(OnnxValue packed, StageLayout layout)
    {
        OnnxValue Stage(StageSize size, int index) => packed
            .Narrow(1, layout.Stages.Take(index).Sum(earlier => earlier.Elements), size.Elements)
            .Reshape(-1, size.Height, size.Width, size.Channels).Permute(0, 3, 1, 2);
        return [.. layout.Stages.Select(Stage)];
    }
}
