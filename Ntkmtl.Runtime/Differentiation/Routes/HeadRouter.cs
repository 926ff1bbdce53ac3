using Ntkmtl.Binding;
using Ntkmtl.CompilerServices;
using Ntkmtl.Numerics;

namespace Ntkmtl.Differentiation;

/// <summary>
/// Gives each head that ran with a graph its route: the cut where nothing goes around it, and else the general one.
/// </summary>
/// <param name="split">The model's parameters.</param>
/// <param name="index">Whose each leaf is.</param>
/// <param name="beneath">What the trunk reaches besides the shared parameters.</param>
internal sealed class HeadRouter(ModelSplit split, LeafIndex index, TrunkLeaves beneath)
{
    public List<StepNote> Notes { get; } = [];

    public HeadGroup[] Route(RanHead[] heads)
    {
        if (heads.Length == 0)
        {
            return [];
        }

        Reach[] reaches = Array.ConvertAll(heads, Follow);
        bool anyGoesAround = Array.Exists(reaches, reach => reach.GoesAround);
        bool[] exclusive = anyGoesAround ? HeadLeaves.AreExclusive(Array.ConvertAll(reaches, reach => reach.Leaves)) : [];
        HashSet<nint> sharedNodes = MetSeveralTimes(reaches);
        HeadGroup Group(RanHead head, int i) =>
            reaches[i].GoesAround ? Open(head, reaches[i], exclusive[i]) : Cut(head, reaches[i], sharedNodes);
        return [.. heads.Select(Group)];
    }

    private static HashSet<nint> MetSeveralTimes(Reach[] reaches)
    {
        HashSet<nint> seen = [];
        return [.. reaches.SelectMany(reach => reach.Nodes).Where(node => !seen.Add(node))];
    }

    private static OpenHead Open(RanHead ran, Reach reach, bool hasLeavesToItself) =>
        new(ran.Tasks, ran.Losses, ran.Head.Name, input: null, reach.Leaves, Coverage.Partial)
        {
            MixesRows = true,
            HasLeavesToItself = hasLeavesToItself,
        };

    private static CutHead Cut(RanHead ran, Reach reach, HashSet<nint> sharedNodes)
    {
        var head = new CutHead(ran.Tasks, ran.Losses, ran.Head.Name, ran.Input!, reach.Leaves)
        {
            MixesRows = !HasIndependentRows(ran),
        };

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

        if (options.IndependentRows)
        {
            return true;
        }

        bool lossIsByRow = ran.HasConstantTarget && !options.HasLossMethod;
        return lossIsByRow && RowIndependence.Holds(ran.Head.Module, ran.Input.Cuts[0].ndim);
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
            Parameter[] others = split.Trainable(Side.Head).Without(declared);
            return new Reach(new HeadLeaves(declared, others) { AreIncomplete = true }, GoesAround: true, Nodes: []);
        }

        GraphWalk walk = AutogradGraph.Walk([ran.Losses.Totals], ran.Input?.Marks ?? []);
        Tensor[] reached = index.OthersIn(walk, except: [.. declared, .. beneath.Upstream]);
        bool meetsTrunk = index.MeetsShared(walk) || beneath.Upstream.Any(leaf => walk.Leaves.ContainsKey(leaf.Identity()));
        if (ran.Head.Objective is null && ran.Input is not null)
        {
            Explain(ran.Head, meetsTrunk, borrows: reached.OfType<Parameter>().Any());
        }

        Tensor[] further = reached.Concat(beneath.OfHeads).Without(declared);
        bool goesAround = meetsTrunk || ran.Input is null || beneath.OfHeads.Length > 0;
        return new Reach(new HeadLeaves(declared, further), goesAround, walk.Nodes);
    }

    /// <summary>
    /// Objectives and heads that take derivatives say by their declaration what they do, so only others get a note.
    /// </summary>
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
