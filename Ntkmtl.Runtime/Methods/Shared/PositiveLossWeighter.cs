using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>
/// A method that takes the losses' logarithms or ratios. A loss of zero counts as 1e-12; a negative one is refused.
/// </summary>
public abstract class PositiveLossWeighter : TaskWeighter
{
    private protected PositiveLossWeighter()
    {
    }

    /// <summary>Added to every loss before the method reads it, for losses that can be zero or negative.</summary>
    [Option(PositiveLosses.Option, PositiveLosses.Help)]
    public double LossOffset { get; init => field = Require.NotNegative(value, PositiveLosses.Option); }

    /// <inheritdoc/>
    public override MethodNeeds Needs => MethodNeeds.None;

    /// <inheritdoc/>
    protected sealed override TaskWeights Weigh(TaskStep batch) => Weigh(batch, PositiveLosses.Of(batch, LossOffset));

    private protected abstract TaskWeights Weigh(TaskStep step, double[] losses);
}
