using Ntkmtl.Differentiation;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>NTKMTL-SR: eigenvalues from each task's gradients at the shared representation. Heads are weighted too.</summary>
[Method("ntkmtl-sr", "equalises the tasks' NTK eigenvalues at the shared representation", "1 pass", Paper)]
public sealed class NtkMtlSrWeighter() : NtkWeighter(parts: 4)
{
    /// <inheritdoc/>
    public override MethodNeeds Needs => MethodNeeds.Representation;

    private protected override TaskWeights Refresh(TaskStep step)
    {
        double[] eigenvalues = RepresentationStatistics.Eigenvalues(step.Graph, Parts);
        return TaskWeights.ForLosses(Weights(step, eigenvalues)) with { Eigenvalues = eigenvalues };
    }

    private protected override Func<double, double>? Rescaling(TaskStep step) => null;
}
