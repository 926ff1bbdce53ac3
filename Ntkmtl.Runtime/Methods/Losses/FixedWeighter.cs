using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>The sum of the losses under weights that never change.</summary>
[Method("fixed", "the sum of the losses under given weights", "1 pass", "Caruana, Machine Learning 1997")]
public sealed class FixedWeighter : TaskWeighter
{
    /// <summary>A weight for each task, in the tasks' order. Null is 1 for all.</summary>
    [Option(GivenWeights.Option, "a weight for each task in order, as in 1/0.5/2; unless set, all 1")]
    public IReadOnlyList<double>? Weights { get; init => field = GivenWeights.Checked(value, Require.NotNegative); }

    /// <inheritdoc/>
    public override MethodNeeds Needs => MethodNeeds.None;

    /// <inheritdoc/>
    protected override TaskWeights Weigh(TaskStep batch) =>
        TaskWeights.ForLosses(GivenWeights.ToLabelledTasks(batch, Weights, unset: 1));
}
