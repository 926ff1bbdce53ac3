using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Models.Embedded;

/// <summary>
/// A few learned curves of each number, from [numbers, rows] to [numbers × curves, rows]. A perceptron alone is slow to learn
/// anything sharp about a single input, as a tree does with one split.
/// </summary>
internal sealed partial class NumberCurves : nn.Module<Tensor, Tensor>
{
    // A scaled number spans a few units, so its waves start at about one period.
    private const double StartingFrequency = Math.PI;
    private const double NarrowestRamp = 1e-5;

    private readonly EmbeddedShape shape;

    // A piece is offset + slope × number, and then a cosine or a clamp. Only waves learn the two.
    private readonly Parameter slopes, offsets, heights;

    public NumberCurves(long numbers, EmbeddedShape shape, Generator? generator)
        : base(nameof(NumberCurves))
    {
        this.shape = shape;
        long[] pieces = [numbers, shape.Pieces, 1], mixing = [numbers, shape.Curves, shape.Pieces];
        if (shape.Curve == CurveKind.Waves)
        {
            slopes = nn.Parameter(randn(pieces, generator: generator) * (StartingFrequency / shape.CurveSpeed));
            offsets = nn.Parameter(rand(pieces, generator: generator) * Math.Tau);
            heights = nn.Parameter((rand(mixing, generator: generator) - 0.5) * (2 / Math.Sqrt(shape.Pieces)));
        }
        else
        {
            slopes = nn.Parameter(zeros(pieces), requires_grad: false);
            offsets = nn.Parameter(zeros(pieces), requires_grad: false);
            heights = nn.Parameter(zeros(mixing));
        }

        RegisterComponents();
    }

    /// <summary>Lays the ramps between the quantiles of these training numbers, given as [numbers, rows].</summary>
    public void PlaceRamps(Tensor numbers)
    {
        if (shape.Curve != CurveKind.Ramps)
        {
            return;
        }

        using var scope = NewDisposeScope();
        Tensor edges = stack(numbers.sort(1).Values.unbind().Select(Edges)).unsqueeze(2);
        Tensor low = edges.narrow(1, 0, shape.Pieces), high = edges.narrow(1, 1, shape.Pieces);
        slopes.copy_((2 / (high - low)).masked_fill(high - low < NarrowestRamp, 0));
        offsets.copy_(-slopes * (low + high) / 2);
    }

    public override Tensor forward(Tensor numbers)
    {
        Tensor spread = numbers.unsqueeze(1);
        Tensor curves = shape.Curve == CurveKind.Waves
            ? heights.bmm(offsets.addcmul(spread, slopes * shape.CurveSpeed, 1).cos())
            : (heights * shape.CurveSpeed).bmm(offsets.addcmul(spread, slopes, 1).clamp_(-1, 1));
        return curves.flatten(0, 1);
    }

    // No value counts for more than one ramp's rows, so a column that is mostly 0 keeps its ramps for the rest.
    private Tensor Edges(Tensor sorted)
    {
        var (values, _, counts) = sorted.unique_consecutive(return_counts: true);
        Tensor capped = values.repeat_interleave(counts!.clamp_max(Math.Max(1, sorted.size(0) / shape.Pieces)));
        return capped.index_select(0, linspace(0, capped.size(0) - 1, shape.Pieces + 1).round().to(ScalarType.Int64));
    }
}
