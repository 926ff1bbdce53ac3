using System.Diagnostics.CodeAnalysis;
using Ntkmtl.Numerics;

namespace Ntkmtl.Sharing;

/// <summary>The gate of LTB, which picks one parent for the whole batch: by a hard Gumbel-softmax in training.</summary>
internal sealed class ParentGate : Gate
{
    /// <summary>A lead in the logits that no noise makes up.</summary>
    private const double Certain = 1e4;

    private readonly Parameter logits;
    private readonly int column;
    private readonly double temperature;
    private readonly int coolingSteps;

    /// <summary>
    /// A seed and the training passes so far, from which the noise and the temperature follow. As a buffer it is saved with the
    /// model and copied to every rank.
    /// </summary>
    [SuppressMessage("Style", "IDE0044", Justification = "A batch's replay rewinds only the fields that can be assigned.")]
    private Tensor draws;

    public ParentGate(int parents, int column, double temperature, int coolingSteps)
        : base(nameof(ParentGate))
    {
        (this.column, this.temperature, this.coolingSteps) = (column, temperature, coolingSteps);
        logits = nn.Parameter(zeros(parents));
        using Tensor seed = randint(long.MaxValue, [1], int64), passes = zeros(1, int64);
        draws = cat([seed, passes]);
        RegisterComponents();
    }

    public override Tensor forward(Tensor input)
    {
        if (!training)
        {
            return OneHot(logits);
        }

        Tensor onHost = draws.cpu();
        (long seed, long passes) = (onHost[0].ToInt64(), onHost[1].ToInt64());
        draws[1].add_(1);

        Tensor precise = logits.AtLeastFloat32();
        Tensor noisy = precise + GumbelNoise(seed, passes).Like(precise);
        double cooled = temperature / Math.Sqrt(1 + ((double)passes / coolingSteps));
        Tensor soft = (noisy / cooled).softmax(0).to(logits.dtype);

        // The value is the hard choice, and the gradient is the soft one's.
        return OneHot(noisy) + (soft - soft.detach());
    }

    /// <summary>Makes it pick its own column for good, so that a task which learns alone trains one network.</summary>
    public void KeepToOwnColumn()
    {
        using var scope = NewDisposeScope();
        using var noGradients = no_grad();
        logits[column].fill_(Certain);
    }

    private Tensor OneHot(Tensor scores) =>
        nn.functional.one_hot(scores.argmax(0, keepdim: true), logits.numel()).to(logits.dtype);

    private double[] GumbelNoise(long seed, long passes)
    {
        ulong key = (ulong)seed + (ulong)passes;
        ulong state = SplitMix64.Next(ref key);
        double[] noise = new double[logits.numel()];
        for (int parent = 0; parent < noise.Length; parent++)
        {
            noise[parent] = -Math.Log(-Math.Log(SplitMix64.NextDouble(ref state)));
        }

        return noise;
    }
}
