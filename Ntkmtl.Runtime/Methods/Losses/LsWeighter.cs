using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>Linear scalarisation: the plain sum of the losses.</summary>
[Method("ls", "the plain sum of the losses", "1 pass", "Caruana, Machine Learning 1997")]
public sealed class LsWeighter : TaskWeighter
{
    /// <inheritdoc/>
    public override MethodNeeds Needs => MethodNeeds.None;

    /// <inheritdoc/>
    protected override TaskWeights Weigh(TaskStep batch) => TaskWeights.ForLosses([.. batch.Tasks.Select(_ => 1.0)]);
}
