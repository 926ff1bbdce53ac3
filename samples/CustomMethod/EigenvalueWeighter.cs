using Ntkmtl;
using Ntkmtl.Weighting;

namespace CustomMethod;

/// <summary><c>ntkmtl-sr</c> again, from the public API alone.</summary>
[Method("my-sr", "equalises the tasks' NTK eigenvalues at the representation")]
public sealed class EigenvalueWeighter : TaskWeighter
{
    [Option("n", "parts that the batch is cut into")]
    public int Parts { get; init; } = 4;

    [Option("exponent", "power of the eigenvalue ratio")]
    public double Exponent { get; init; } = 0.5;

    public override MethodNeeds Needs => MethodNeeds.Representation;

    public override MethodTraits Traits => new() { ReportsEigenvalues = true };

    protected override TaskWeights Weigh(TaskStep batch)
    {
        double[] eigenvalues = batch.Eigenvalues(GradientSpace.Representation, Parts);
        bool Counts(double eigenvalue) => eigenvalue > batch.NegligibleEigenvalue;
        double mean = eigenvalues.Where(Counts).DefaultIfEmpty().Average();
        double[] weights = [.. eigenvalues.Select(value => Counts(value) ? Math.Pow(mean / value, Exponent) : 1)];
        return TaskWeights.ForLosses(weights) with { Eigenvalues = eigenvalues };
    }
}
