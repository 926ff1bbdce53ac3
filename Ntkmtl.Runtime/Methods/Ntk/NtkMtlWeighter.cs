using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>NTKMTL: eigenvalues from each task's gradients on the shared parameters. Heads get their own gradient.</summary>
[Method("ntkmtl", "equalises the tasks' NTK eigenvalues on the shared parameters", "k·n passes", Paper)]
public sealed class NtkMtlWeighter() : NtkWeighter(parts: 1)
{
    /// <inheritdoc/>
    public override MethodTraits Traits => base.Traits with { PassesPerTask = Parts };

    /// <inheritdoc/>
    protected override TaskWeights Refresh(TaskStep batch)
    {
        double[] eigenvalues = batch.EigenvaluesForWeighting(Parts, Exponent);
        return TaskWeights.ForTrunk(Weights(batch, eigenvalues)) with { Eigenvalues = eigenvalues };
    }

    /// <inheritdoc/>
    protected override TaskWeights OnEveryStep(TaskStep batch, TaskWeights weights) => Scaled(batch, weights);
}
