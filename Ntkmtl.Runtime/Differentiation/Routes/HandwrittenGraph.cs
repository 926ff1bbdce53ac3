using Ntkmtl.Binding;
using Ntkmtl.Losses;
using Ntkmtl.Numerics;

namespace Ntkmtl.Differentiation;

/// <summary>
/// Makes a step of losses that the user computed. Their graph is the user's, and lives until they are disposed.
/// </summary>
internal sealed class HandwrittenGraph
{
    private readonly HandwrittenLosses given;
    private readonly Parameter[] listed;
    private readonly LeafIndex index;

    private HandwrittenGraph(HandwrittenLosses given)
    {
        this.given = given;
        listed = ModelSplit.Trainable(given.Heads.SelectMany(head => head));
        index = new LeafIndex(given.Shared, () => listed, () => given.Outside);
    }

    /// <summary>The leaves that are beneath the representation and not shared. They count as heads too.</summary>
    private Tensor[] Beneath => field ??= index.OthersIn(AutogradGraph.Walk(given.Input!.Cuts, []), except: []);

    public static TaskGraph Build(HandwrittenLosses given, Replica replica) =>
        new(new HandwrittenGraph(given).Describe(), replica);

    private ForwardPass Describe()
    {
        (HeadLeaves Leaves, Coverage Coverage)[] reaches = [.. given.Losses.Select(Follow)];
        bool[] exclusive = HeadLeaves.AreExclusive(Array.ConvertAll(reaches, reach => reach.Leaves));
        HeadGroup Group((HeadLeaves Leaves, Coverage Coverage) reach, int task) =>
            new OpenHead([task], given.Losses[task], given.Names[task], given.Input, reach.Leaves, reach.Coverage)
            {
                MixesRows = true,
                HasLeavesToItself = exclusive[task],
            };

        return new ForwardPass(given.Names, given.Preferences, [.. reaches.Select(Group)], new Trunk(given.Shared, upstream: []))
        {
            Notes = given.ListsHeads ? [.. reaches.SelectMany((reach, task) => NoteUnlisted(reach.Leaves, task))] : [],
            HeadParameters = () => listed,
            Outside = () => given.Outside,
            ReachesForeignLeaves = index.HasMetForeign || Array.Exists(reaches, reach => reach.Leaves.AreIncomplete),
            MayMissTrunk = true,
            DescribeParameter = parameter =>
                parameter is null ? "the shared parameters" : $"a parameter of shape {Shapes.Text(parameter.shape)}",
        };
    }

    private (HeadLeaves Leaves, Coverage Coverage) Follow(TaskLosses losses, int task)
    {
        Parameter[] declared = given.Heads[task];
        if (!AutogradGraph.IsReadable)
        {
            Parameter[] others = listed.Without(declared);
            var unknown = new HeadLeaves(declared, others) { AreIncomplete = !given.HasNoHeads };
            return (unknown, given.Input is null ? Coverage.Complete : Coverage.Partial);
        }

        GraphWalk walk = AutogradGraph.Walk([losses.Totals], given.Input?.Cuts ?? []);

        // With no representation, a method that asks for one must fail and say so, not fall back.
        Coverage coverage = given.Input is null ? Coverage.Complete : new Coverage(walk.MeetsCut, index.MeetsShared(walk));
        if (given.HasNoHeads)
        {
            return (new HeadLeaves([], []), coverage);
        }

        IEnumerable<Tensor> reached = index.OthersIn(walk, except: []).Concat(walk.MeetsCut ? Beneath : []);
        return (new HeadLeaves(declared, reached.Without(declared)), coverage);
    }

    private IEnumerable<StepNote> NoteUnlisted(HeadLeaves leaves, int task)
    {
        Tensor[] besidesRepresentation = leaves.Further.Without(given.Input?.Cuts ?? []);
        if (Array.Find(besidesRepresentation, leaf => leaf is not Parameter) is { } leaf)
        {
            yield return new StepNote(
                NoteKind.UnlistedParameters,
                $"The loss of task '{given.Names[task]}' reaches a tensor of shape {Shapes.Text(leaf.shape)} that " +
                "StepOptions.Heads does not list. It gets its gradient as a head would; StepOptions.Outside leaves it alone.");
        }
    }
}
