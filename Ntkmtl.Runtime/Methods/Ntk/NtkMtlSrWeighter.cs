using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>NTKMTL-SR: eigenvalues from each task's gradients at the shared representation. Heads are weighted too.</summary>
[Method("ntkmtl-sr", "equalises the tasks' NTK eigenvalues at the shared representation", "1 pass", Paper)]
public sealed class NtkMtlSrWeighter() : NtkWeighter(parts: 4)
{
    /// <inheritdoc/>
    public override MethodNeeds Needs => MethodNeeds.Representation;

    /// <inheritdoc/>
    protected override TaskWeights Refresh(TaskStep batch)
    {
        double[] eigenvalues = batch.Eigenvalues(GradientSpace.Representation, Parts);
        return TaskWeights.ForLosses(Weights(batch, eigenvalues)) with { Eigenvalues = eigenvalues };
    }
}
