using Ntkmtl.Binding;
using Ntkmtl.CompilerServices;
using Ntkmtl.Numerics;

namespace Ntkmtl.Differentiation;

/// <summary>Gives each head that ran with a graph its route: the cut where nothing goes around it, and else the general one.</summary>
/// <param name="split">The model's parameters.</param>
/// <param name="index">Whose each leaf is.</param>
/// <param name="beneath">What the trunk reaches besides the shared parameters.</param>
internal sealed class HeadRouter(ModelSplit split, LeafIndex index, TrunkLeaves beneath)
{
    public List<StepNote> Notes { get; } = [];

    public HeadGroup[] Route(RanHead[] heads)
    {
        Reach[] reaches = Array.ConvertAll(heads, Follow);
        bool anyConnected = Array.Exists(heads, head => !head.IsSevered);
        HashSet<nint> sharedLeaves = anyConnected ? LeafIndex.ReachedBySeveral(reaches.Select(reach => reach.Leaves)) : [];
        HashSet<nint> seen = [];
        HashSet<nint> sharedNodes = [.. reaches.SelectMany(reach => reach.Nodes).Where(node => !seen.Add(node))];
        return [.. heads.Zip(reaches, (head, reach) => reach.GoesAround ? (HeadGroup)Open(head, reach, sharedLeaves) : Cut(head, reach, sharedNodes))];
    }

    private static OpenHead Open(RanHead ran, Reach reach, HashSet<nint> sharedLeaves) =>
        new(ran.Tasks, ran.Losses, ran.Head.Name, input: null, reach.Leaves, Coverage.Partial)
        {
            MixesRows = true,
            HasLeavesToItself = !reach.Leaves.AreIncomplete && !reach.Leaves.All.Any(leaf => sharedLeaves.Contains(leaf.Identity())),
        };

    private static CutHead Cut(RanHead ran, Reach reach, HashSet<nint> sharedNodes)
    {
        var head = new CutHead(ran.Tasks, ran.Losses, ran.Head.Name, ran.Input!, reach.Leaves) { MixesRows = !HasIndependentRows(ran) };

        // Its pass must not free what another task, or the user, will differentiate.
        if (reach.Leaves.Further.Length > 0 || sharedNodes.Overlaps(reach.Nodes))
        {
            head.KeepGraph();
        }

        return head;
    }

    private static bool HasIndependentRows(RanHead ran)
    {
        HeadOptions options = ran.Head.Options;
        if (ran.Input!.Representation.Rows is not { } rows || rows != ran.Losses.Rows)
        {
            return false;
        }

        bool isVouchedFor = ran.HasConstantTarget && !options.HasLossMethod && RowIndependence.Holds(ran.Head.Module, ran.Input.Cuts[0].ndim);
        return options.IndependentRows || isVouchedFor;
    }

    private Reach Follow(RanHead ran)
    {
        Parameter[] declared = split.TrainableOf(ran.Head);
        if (ran.IsSevered)
        {
            return new Reach(new HeadLeaves(declared, []), GoesAround: false, Nodes: []);
        }

        if (!AutogradGraph.IsReadable)
        {
            Note(RouteNotes.Unreadable);
            Parameter[] others = [.. split.Trainable(Side.Head).ExceptBy(declared.Select(Tensors.Identity), Tensors.Identity)];
            return new Reach(new HeadLeaves(declared, others) { AreIncomplete = true }, GoesAround: true, Nodes: []);
        }

        GraphWalk walk = AutogradGraph.Walk([ran.Losses.Totals], ran.Input?.Cuts ?? []);
        Tensor[] reached = index.OthersIn(walk, except: [.. declared, .. beneath.Upstream]);
        bool meetsTrunk = index.MeetsShared(walk) || beneath.Upstream.Any(leaf => walk.Leaves.ContainsKey(leaf.Identity()));
        if (ran.Head.Objective is null && ran.Input is not null)
        {
            Explain(ran.Head, meetsTrunk, borrows: reached.OfType<Parameter>().Any());
        }

        Tensor[] further = [.. reached.Concat(beneath.OfHeads).ExceptBy(declared.Select(Tensors.Identity), Tensors.Identity)];
        bool goesAround = meetsTrunk || ran.Input is null || beneath.OfHeads.Length > 0;
        return new Reach(new HeadLeaves(declared, further), goesAround, walk.Nodes);
    }

    /// <summary>Objectives and heads that take derivatives say by their declaration what they do, so only others get a note.</summary>
    private void Explain(HeadBinding head, bool meetsTrunk, bool borrows)
    {
        if (beneath.OfHeads.Length > 0)
        {
            Note(RouteNotes.TrunkBorrows);
        }
        else if (meetsTrunk)
        {
            Note(RouteNotes.GoesAround(head.Name));
        }
        else if (borrows)
        {
            Note(RouteNotes.Borrows(head.Name));
        }
    }

    private void Note(StepNote note)
    {
        if (!Notes.Contains(note))
        {
            Notes.Add(note);
        }
    }

    private sealed record Reach(HeadLeaves Leaves, bool GoesAround, HashSet<nint> Nodes);
}
