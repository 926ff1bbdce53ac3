using Ntkmtl.Differentiation;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>NTKMTL: eigenvalues from each task's gradients on the shared parameters. Heads get their own gradient.</summary>
[Method("ntkmtl", "equalises the tasks' NTK eigenvalues on the shared parameters", "k·n passes", Paper)]
public sealed class NtkMtlWeighter() : NtkWeighter(parts: 1)
{
    private protected override int PassesPerTask => Parts;

    private protected override TaskWeights Refresh(TaskStep step)
    {
        // The level is known only after the last task, so sum relative to the first eigenvalue and rescale at the end.
        double floor = Floor(step), reference = 0;
        var (eigenvalues, sum) = ParameterStatistics.Stream(step.Graph, Parts, (task, eigenvalue) =>
        {
            reference = reference == 0 && eigenvalue > floor ? eigenvalue : reference;
            return eigenvalue > floor ? step.Graph.Preferences[task] * Math.Pow(reference / eigenvalue, Exponent) : 0;
        });

        return TaskWeights.ForTrunk(Weights(step, eigenvalues)) with
        {
            Eigenvalues = eigenvalues,
            Gradient = sum is null || reference == 0 ? null : (sum, Math.Pow(Level(step, eigenvalues) / reference, Exponent)),
        };
    }
}
