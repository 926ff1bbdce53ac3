using Ntkmtl.Collectives;
using Ntkmtl.Losses;
using Ntkmtl.Numerics;

namespace Ntkmtl.Differentiation;

/// <summary>
/// The general route, which assumes nothing of the model: every gradient is taken from the loss itself. It serves hand-written
/// losses, objectives that run the network themselves, and heads that go around their representation.
/// </summary>
internal sealed class OpenHead(
    int[] tasks, TaskLosses losses, string name, HeadInput? input, HeadLeaves leaves, Coverage coverage)
    : GraphHead(tasks, losses, name, input, leaves)
{
    private Tensor?[]? wholeCotangent, ownGradients;

    public override Coverage Coverage => coverage;

    /// <summary>
    /// Whether no other task reaches its leaves. A pass for the task alone then brings their gradients along at little cost,
    /// and saves the pass for the heads.
    /// </summary>
    public bool HasLeavesToItself { get; init; }

    public override Tensor?[] SharedGradient(int column, BatchPart part, Trunk trunk)
    {
        bool bringsOwn = HasLeavesToItself && IsSingleTask && part.Count == 1 && ownGradients is null;
        Tensor?[] gradients = trunk.Gradient(SeedsOf(column, part), bringsOwn ? Leaves.All : []);
        if (bringsOwn)
        {
            ownGradients = [.. gradients.Skip(trunk.Shared.Length).Select(gradient => gradient?.KeptWith(Losses.Totals))];
        }

        return gradients[..trunk.Shared.Length];
    }

    public override void SeedTrunk(double[] weights, BatchPart part, Seeds seeds) => seeds.AddLosses(Losses, part, weights, Name);

    public override Seeds SeedsAt(Tensor value)
    {
        var seeds = new Seeds();
        seeds.AddLosses(Losses with { Totals = value, Elements = null }, BatchPart.Whole, [1], Name);
        return seeds;
    }

    public override void AddHeadGradients(double[] weights, BatchPart part, GradientLedger ledger, Seeds later)
    {
        if (ownGradients is not null && part.Count == 1)
        {
            ledger.Add(Leaves.All, ownGradients, weights[0]);
            return;
        }

        later.AddLosses(Losses, part, weights, Name);
        later.AddLeaves(Leaves);
    }

    public override bool HasNonFiniteGradient(int column, Trunk trunk) =>
        !Gradients.AllFinite(trunk.Gradient(SeedsOf(column, BatchPart.Whole), [.. Leaves.All.OfType<Parameter>()]));

    protected override Tensor? WholeCotangent()
    {
        wholeCotangent ??= [Pass([1], BatchPart.Whole, []).Delta?.KeptWith(Losses.Totals)];
        return wholeCotangent[0];
    }

    private Seeds SeedsOf(int column, BatchPart part)
    {
        var seeds = new Seeds();
        SeedTrunk(OneHot(column), part, seeds);
        return seeds;
    }
}
