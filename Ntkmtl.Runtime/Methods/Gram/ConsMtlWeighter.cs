using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>
/// ConsMTL: <c>fairgrad</c> for the trunk, and a term that turns each head so that its gradient at the representation agrees
/// with the combined one. Hand-written losses need <see cref="StepOptions.Representation"/> and <see cref="StepOptions.Heads"/>.
/// </summary>
[Method(
    "consmtl", "fairgrad, and heads that learn to agree at the representation",
    Cost + ", second derivatives of the heads", "Qin, Wang and Yan, CVPR 2025")]
public sealed class ConsMtlWeighter : GramWeighter
{
    /// <summary>The strength of the heads' extra term.</summary>
    [Option("lambda", "strength of the heads' extra term")]
    public double Lambda { get; init => field = Require.NotNegative(value, "lambda"); } = 1;

    /// <summary>The largest norm of the extra term, relative to that of the head's own gradient.</summary>
    [Option("clip", "largest norm of that term, relative to the head's own gradient")]
    public double Clip { get; init => field = Require.NotNegative(value, "clip"); } = 0.1;

    /// <inheritdoc/>
    public override MethodNeeds Needs => base.Needs | MethodNeeds.Representation;

    /// <inheritdoc/>
    public override MethodTraits Traits => base.Traits with { DifferentiatesHeadsTwice = true, ComparesAtRepresentation = true };

    /// <inheritdoc/>
    protected internal override Solution Solve(GramMatrix gram) => Bargaining.Solve(gram, alpha: 2);

    /// <inheritdoc/>
    protected override TaskWeights OnEveryStep(TaskStep batch, TaskWeights weights)
    {
        batch.AlignHeads(weights.Shared, Lambda, Clip);
        return weights;
    }
}
