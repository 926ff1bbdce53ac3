using Ntkmtl.Differentiation;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>The methods that weight each task by (mean λ / λ)^exponent, for its largest NTK eigenvalue λ.</summary>
public abstract class NtkWeighter : PeriodicWeighter
{
    private protected const string Paper = "Qin et al., NeurIPS 2025";

    private protected NtkWeighter(int parts) => Parts = parts;

    /// <summary>How many parts the batch is cut into, which is the size of each task's kernel.</summary>
    [Option("n", "parts that the batch is cut into; the size of each task's kernel")]
    public int Parts { get; init => field = Require.AtLeast(value, 1, "n"); }

    /// <summary>The power of the eigenvalue ratio: 0 is the plain sum, and 0.5 makes the weighted eigenvalues equal.</summary>
    [Option("exponent", "power of the eigenvalue ratio; 0.5 makes the weighted eigenvalues equal")]
    public double Exponent { get; init => field = Require.NotNegative(value, "exponent"); } = 0.5;

    /// <summary>Whether to scale as the paper says or as its code does.</summary>
    [Option("scale", "paper, or authors for the scale and clipping of the authors' code")]
    public NtkScale Scale { get; init => field = Require.Defined(value, "scale"); }

    private protected sealed override bool HasEigenvalues => true;

    /// <summary>An eigenvalue up to this counts as 0: the gradient has underflowed, and its weight could overflow.</summary>
    private protected static double Floor(TaskStep step) => step.Graph.IsFloat64 ? 1e-280 : 1e-60;

    /// <summary>The eigenvalue whose task gets weight 1. Tasks with λ = 0 are left out.</summary>
    private protected double Level(TaskStep step, double[] eigenvalues)
    {
        double floor = Floor(step);
        double[] counted = Array.FindAll(eigenvalues, eigenvalue => eigenvalue > floor);
        return Scale == NtkScale.Authors ? counted.Sum() : counted.Sum() / Math.Max(1, counted.Length);
    }

    private protected double[] Weights(TaskStep step, double[] eigenvalues)
    {
        double level = Level(step, eigenvalues), floor = Floor(step);
        return Array.ConvertAll(eigenvalues, eigenvalue => eigenvalue > floor ? Math.Pow(level / eigenvalue, Exponent) : 1);
    }

    private protected override Func<double, double>? Rescaling(TaskStep step) =>
        Scale == NtkScale.Authors ? norm => step.TaskCount * Gradients.ClipFactor(step.TaskCount * norm, 1) : null;
}
