using Ntkmtl.Collectives;
using Ntkmtl.Numerics;

namespace Ntkmtl.Differentiation;

/// <summary>What is the same on all ranks about a step. This class serves one rank, whose terms are the sums.</summary>
/// <param name="totals">The global batch's losses and labels.</param>
/// <param name="coverage">By task, what holds on any rank.</param>
internal class GlobalStep(TaskTotals totals, Coverage[] coverage)
{
    public TaskTotals Totals => totals;

    public Coverage[] Coverage => coverage;

    public StepNote[] Notes { get; init; } = [];

    /// <summary>The parameters besides the shared ones whose gradients are summed over the ranks.</summary>
    public virtual Parameter[] SummedParameters => [];

    /// <summary>Sums the ledger's gradients over the ranks, and in the same message a shared one, if it is given.</summary>
    public virtual SummedGradient? Sum(GradientLedger ledger, Parameter[] shared, Tensor?[]? ownTerm) =>
        ownTerm is null ? null : new SummedGradient(ownTerm);
}

/// <summary>A step on several ranks.</summary>
internal sealed class SharedStep(TaskTotals totals, Coverage[] coverage, Ranks ranks, Parameter[] others)
    : GlobalStep(totals, coverage)
{
    public override Parameter[] SummedParameters => others;

    public override SummedGradient? Sum(GradientLedger ledger, Parameter[] shared, Tensor?[]? ownTerm)
    {
        Parameter[] parameters = ownTerm is null ? others : [.. others, .. shared];
        Tensor?[] sums = ranks.Sum(parameters, [.. ledger.Drain(others), .. ownTerm ?? []]).Tensors;
        ledger.Add(others, sums);
        return ownTerm is null ? null : new SummedGradient(sums[others.Length..]);
    }
}
