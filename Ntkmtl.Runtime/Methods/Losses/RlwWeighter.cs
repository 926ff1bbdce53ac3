using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>Random loss weighting: the softmax of fresh normal numbers on every step.</summary>
[Method("rlw", "draws random weights on every step", "1 pass", "Lin et al., TMLR 2022")]
public sealed class RlwWeighter : TaskWeighter
{
    /// <inheritdoc/>
    public override MethodNeeds Needs => MethodNeeds.None;

    /// <inheritdoc/>
    protected override TaskWeights Weigh(TaskStep batch) =>
        TaskWeights.ForLosses(Simplex.Softmax(Vectors.Build(batch.Tasks.Count, _ => NextNormal())));

    private double NextNormal() => Math.Sqrt(-2 * Math.Log(1 - State.NextDouble())) * Math.Cos(Math.Tau * State.NextDouble());
}
