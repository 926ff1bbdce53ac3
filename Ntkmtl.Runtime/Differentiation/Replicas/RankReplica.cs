using Ntkmtl.Binding;
using Ntkmtl.Collectives;

namespace Ntkmtl.Differentiation;

/// <summary>
/// One of several ranks. It turns the losses of the rank's rows into its shares of the global batch's losses. From then on
/// every gradient of the global batch is the plain sum of the ranks' gradients.
/// </summary>
/// <param name="ranks">The ranks.</param>
/// <param name="models">Every module that is trained.</param>
/// <param name="describeMethod">Gives a line on the method's state, which must be the same on all ranks.</param>
internal sealed class RankReplica(Ranks ranks, nn.Module[] models, Func<string> describeMethod) : Replica(ranks)
{
    private static readonly StepNote NotSummed = new(
        NoteKind.UnlistedParameters,
        "A tensor outside the modules passed to Distribute gets only this rank's term of its gradient. That is right for an " +
        "input; if it is trained, pass its module too.");

    private readonly StepLayout layout = new(models);

    /// <summary>By task, the latest step's global losses and this rank's share of the labels.</summary>
    private (double[] Losses, double[] Shares) latest = ([], []);

    public override double[] Mean(TaskTotals own) => own.MeanOver(Ranks).Losses;

    public override IReadOnlyList<double> MeanAgain(IReadOnlyList<double> losses)
    {
        var (before, shares) = latest;
        if (losses.Count != shares.Length)
        {
            return losses;
        }

        // Summing the changes keeps unchanged losses unchanged to the last bit.
        double[] changes = [.. shares.Select((share, task) => share > 0 ? share * (losses[task] - before[task]) : 0)];
        Ranks.Sum(changes);
        return [.. before.Zip(changes, (loss, change) => loss + change)];
    }

    public override GlobalStep Join(ForwardPass pass, TaskTotals own)
    {
        RequireLossesPerRow(pass);
        Parameter[] heads = pass.HeadParameters();
        Ranks.Agree($"{describeMethod()}\n{layout.Describe(pass, heads)}");

        // A model may take another route on each rank's rows. The flags travel with the row counts, as counts of ranks.
        HeadGroup[] groups = pass.Groups;
        Shard[] counted = Ranks.Locate([.. groups.SelectMany(Counts), pass.ReachesForeignLeaves ? 1 : 0]);
        TaskTotals totals = own.MeanOver(Ranks);
        latest = (totals.Losses, [.. own.Labels.Zip(totals.Labels, (here, all) => here > 0 ? here / all : 0)]);

        var coverage = new Coverage[pass.Names.Length];
        foreach (var (group, counts) in groups.Zip(counted.Chunk(4)))
        {
            group.BecomeShare(group.Columns(latest.Shares), counts[0], mixesRows: counts[1].Total > 0);
            Array.ForEach(group.Tasks, task => coverage[task] = new Coverage(counts[2].Total > 0, counts[3].Total > 0));
        }

        Parameter[] others = counted[^1].Total > 0 ? [.. heads, .. Unlisted(pass, heads)] : heads;
        return new SharedStep(totals, coverage, Ranks, others) { Notes = ReachesBeyond(pass, others) ? [NotSummed] : [] };
    }

    private static long[] Counts(HeadGroup group) =>
        [group.Losses.Rows!.Value, group.MixesRows ? 1 : 0, group.Coverage.Reads ? 1 : 0, group.Coverage.GoesAround ? 1 : 0];

    private static void RequireLossesPerRow(ForwardPass pass)
    {
        foreach (HeadGroup group in pass.Groups)
        {
            if (group.Losses.Rows is null)
            {
                throw new ArgumentException(
                    $"The loss of task '{pass.Names[group.Tasks[0]]}' is a scalar, which does not tell how much of the global " +
                    "batch this rank holds. Pass a loss per row (Reduction.None).");
            }

            group.Losses.RequireMeanOverRows?.Invoke();
        }
    }

    private static bool ReachesBeyond(ForwardPass pass, Parameter[] summed)
    {
        IEnumerable<Tensor> leaves = pass.Groups.SelectMany(group => group.AutogradLeaves).Concat(pass.Trunk.Upstream);
        return pass.ReachesForeignLeaves && leaves.Without(summed).Length > 0;
    }

    /// <summary>A gradient can be summed only if its parameter is known, so "every other leaf" means the models'.</summary>
    private Parameter[] Unlisted(ForwardPass pass, Parameter[] heads)
    {
        Parameter[] placed = [.. heads, .. pass.Trunk.Shared, .. pass.Outside()];
        return ModelSplit.Trainable(models.SelectMany(model => model.parameters())).Without(placed);
    }
}
