using System.Numerics;

namespace Ntkmtl.Sharing;

/// <summary>
/// The gate of DSelect-k. Each selector spells the number of one expert in soft bits, the highest first, and a softmax weighs the
/// selectors.
/// </summary>
internal sealed class SelectorGate : Gate
{
    /// <summary>Keeps the logarithm and the reciprocal of 0 finite.</summary>
    private const double Floor = 1e-6;

    private readonly Linear bits;
    private readonly Linear scores;
    private readonly double entropyWeight;

    public SelectorGate(int inputs, int experts, int selectors, double gamma, double entropyWeight)
        : base(nameof(SelectorGate))
    {
        (Experts, Selectors, Gamma, this.entropyWeight) = (experts, selectors, gamma, entropyWeight);
        BitCount = BitOperations.Log2(BitOperations.RoundUpToPowerOf2((uint)experts));

        // The bits start in the middle of the step, since they have no gradient outside it.
        bits = Uniform(inputs, selectors * BitCount, gamma / 100);
        scores = Uniform(inputs, selectors, 0.05);
        RegisterComponents();
    }

    public int Experts { get; }

    public int Selectors { get; }

    public int BitCount { get; }

    public double Gamma { get; }

    public Linear Bits => bits;

    public Linear Scores => scores;

    public override Tensor forward(Tensor input)
    {
        Tensor ofSelectors = scores.call(RowsFor(scores, input)).softmax(1);
        return (Selections(input).to(ofSelectors.dtype) * ofSelectors.unsqueeze(2)).sum([1]);
    }

    public override Tensor Penalty(Tensor stream)
    {
        Tensor selections = Selections(stream);
        Tensor entropy = -(selections * (selections + Floor).log()).sum([1, 2]);
        if (BitOperations.IsPow2(Experts))
        {
            return entropy * entropyWeight;
        }

        // Some numbers name no expert. This is the paper's 1 / mass less 1, so that a loss does not carry a constant.
        Tensor mass = selections.sum([2]);
        return (entropy * entropyWeight) + ((1 - mass) / (mass + Floor)).sum([1]);
    }

    private static Linear Uniform(int inputs, int outputs, double bound)
    {
        Linear layer = nn.Linear(inputs, outputs);
        using var noGradients = no_grad();
        layer.weight.uniform_(-bound, bound);
        layer.bias!.uniform_(-bound, bound);
        return layer;
    }

    /// <summary>What each selector gives each expert, as [rows, selectors, experts].</summary>
    private Tensor Selections(Tensor stream)
    {
        // With fewer digits, rounding alone would put a selector's mass above 1 and its penalty below 0.
        Tensor z = bits.call(RowsFor(bits, stream)).AtLeastFloat32();
        Tensor t = (z / Gamma).clamp(-0.5, 0.5).unflatten(1, Selectors, BitCount);
        Tensor ones = 0.5 + (1.5 * t) - (2 * t.pow(3));

        // Each further bit doubles the numbers that can be spelt.
        Tensor Either(int bit) => stack([1 - ones.select(2, bit), ones.select(2, bit)], 2);
        Tensor numbers = Either(0);
        for (int bit = 1; bit < BitCount; bit++)
        {
            numbers = (numbers.unsqueeze(3) * Either(bit).unsqueeze(2)).flatten(2);
        }

        return numbers.narrow(2, 0, Experts);
    }
}
