using Ntkmtl.Numerics;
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

    /// <inheritdoc/>
    public override MethodTraits Traits => new() { ReportsEigenvalues = true };

    /// <summary>A task with λ = 0 has no say in the level, and gets weight 1.</summary>
    private protected double[] Weights(TaskStep step, double[] eigenvalues)
    {
        double floor = step.NegligibleEigenvalue;
        double[] counted = Array.FindAll(eigenvalues, eigenvalue => eigenvalue > floor);
        double level = Scale == NtkScale.Authors ? counted.Sum() : counted.Sum() / Math.Max(1, counted.Length);
        return Array.ConvertAll(eigenvalues, eigenvalue => eigenvalue > floor ? Math.Pow(level / eigenvalue, Exponent) : 1);
    }

    /// <summary>
    /// The authors multiply the shared gradient by the number of tasks that have labels, and clip it to norm 1.
    /// </summary>
    private protected TaskWeights Scaled(TaskStep step, TaskWeights weights)
    {
        int tasks = step.Tasks.Count;
        return Scale == NtkScale.Authors
            ? weights with { Rescale = norm => tasks * Gradients.ClipFactor(tasks * norm, 1) }
            : weights;
    }
}
