using Ntkmtl.Onnx;
using static TorchSharp.torch;

namespace Ntkmtl.Models.Embedded;

internal sealed partial class EmbeddedMlp : IOnnxTrunk
{
    public IReadOnlyList<OnnxValue> DescribeTrunk(IReadOnlyList<OnnxValue> inputs)
    {
        OnnxValue features = inputs[0].Through(embedding);
        return [OnnxValue.Cat([features.Through(layers), features * shortcut], 1)];
    }
}

internal sealed partial class ColumnEmbedding : IOnnxModule
{
    public OnnxValue Describe(OnnxValue input)
    {
        OnnxValue columns = input.Permute(1, 0);
        List<OnnxValue> features = Direct > 0 ? [columns.Narrow(0, 0, Direct)] : [];
        if (curves is not null)
        {
            features.Add(columns.Narrow(0, 0, inputs.Numbers).Through(curves));
        }

        if (categories is not null)
        {
            OnnxValue codes = columns.Narrow(0, Direct, inputs.Categories.Count).To(ScalarType.Int64) + firstCodes!.unsqueeze(1);
            using var table = nn.Embedding_from_pretrained(categories.t().clone());
            features.Add(codes.Through(table).Permute(2, 0, 1).Through(nn.Flatten(0, 1)));
        }

        return (OnnxValue.Cat(features, 0) * Factors().unsqueeze(1)).Permute(1, 0);
    }
}

internal sealed partial class NumberCurves : IOnnxModule
{
    public OnnxValue Describe(OnnxValue input)
    {
        bool hasWaves = shape.Curve == CurveKind.Waves;
        OnnxValue lines = (input.Unsqueeze(1) * (hasWaves ? slopes * shape.CurveSpeed : slopes)) + offsets;
        OnnxValue weights = hasWaves ? heights : heights * shape.CurveSpeed;
        return weights.MatMul(hasWaves ? lines.Cos() : lines.Clamp(-1, 1)).Through(nn.Flatten(0, 1));
    }
}

internal sealed partial class PooledDropout : IOnnxModule
{
    public OnnxValue Describe(OnnxValue input) => input;
}
