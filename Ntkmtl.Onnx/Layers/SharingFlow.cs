using Ntkmtl.Onnx.Tracing;
using Ntkmtl.Sharing;

namespace Ntkmtl.Onnx.Layers;

/// <summary>Describes a <see cref="TaskSharing"/> and its branches, which bring their own wiring.</summary>
internal sealed class SharingFlow : IFlow<OnnxValue>
{
    public static SharingFlow Instance { get; } = new();

    public OnnxValue Through(nn.Module<Tensor, Tensor> block, OnnxValue input) => input.Through(block);

    public OnnxValue Blend(Gate gate, OnnxValue stream, IReadOnlyList<OnnxValue> choices)
    {
        UnseenCode.RefuseHooks(gate);

        // The blocks that no chosen parent leads to stay out of the file.
        if (gate is ParentGate)
        {
            return choices[(int)gate.call(stream.Samples[0]).argmax().ToInt64()];
        }

        OnnxValue shares = gate switch
        {
            SoftmaxGate softmax => Softmax(softmax.Scores, stream),
            SelectorGate selecting => Selected(selecting, stream),
            _ => gate.call(stream.Samples[0]).clone(),
        };
        OnnxValue alongChoices = shares.Reshape([-1, choices.Count, .. Enumerable.Repeat(1L, choices[0].Rank - 1)]);
        return (OnnxValue.Stack(choices, 1) * alongChoices).Sum(1);
    }

    private static OnnxValue Apply(Linear layer, OnnxValue stream) =>
        (stream.Rank == 2 ? stream : stream.Reshape(-1, layer.weight.size(1))).Through(layer);

    private static OnnxValue Softmax(Linear scores, OnnxValue stream) => Apply(scores, stream).Through(nn.Softmax(1));

    private static OnnxValue Selected(SelectorGate gate, OnnxValue stream)
    {
        OnnxValue t = (Apply(gate.Bits, stream) / gate.Gamma).Clamp(-0.5, 0.5).Reshape(-1, gate.Selectors, gate.BitCount);
        OnnxValue ones = 0.5 + (1.5 * t) - (2.0 * t * t * t);

        // For each expert, the soft bit where its number has a 1, and 1 less the soft bit where it has a 0.
        OnnxValue Match(int bit)
        {
            Tensor wanted = (arange(gate.Experts).div(1L << (gate.BitCount - 1 - bit), RoundingMode.floor) % 2).to(float32);
            return (OnnxValue)(1 - wanted) + (ones.Narrow(2, bit, 1) * (OnnxValue)((2 * wanted) - 1));
        }

        OnnxValue selections = Enumerable.Range(0, gate.BitCount).Select(Match).Aggregate((product, match) => product * match);
        return (selections * Softmax(gate.Scores, stream).Unsqueeze(2)).Sum(1);
    }
}
