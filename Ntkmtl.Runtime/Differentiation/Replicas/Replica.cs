using Ntkmtl.Collectives;

namespace Ntkmtl.Differentiation;

/// <summary>One rank's copy of a model and a method. This class is the only rank, whose rows are the whole batch.</summary>
internal class Replica(Ranks ranks)
{
    public static Replica Alone { get; } = new(Ranks.Alone);

    public Ranks Ranks => ranks;

    /// <summary>Finds what all ranks must know of a step, and makes each group's losses its terms of the global ones.</summary>
    public virtual GlobalStep Join(ForwardPass pass, TaskTotals own) => new(own, CoverageByTask(pass));

    /// <summary>From each rank's losses, those of the global batch.</summary>
    public virtual double[] Mean(TaskTotals own) => own.Losses;

    /// <summary>The global losses of the latest step's batch, from those that each rank has evaluated again.</summary>
    public virtual IReadOnlyList<double> MeanAgain(IReadOnlyList<double> losses) => losses;

    protected static Coverage[] CoverageByTask(ForwardPass pass)
    {
        var coverage = new Coverage[pass.Names.Length];
        foreach (HeadGroup group in pass.Groups)
        {
            Array.ForEach(group.Tasks, task => coverage[task] = group.Coverage);
        }

        return coverage;
    }
}
