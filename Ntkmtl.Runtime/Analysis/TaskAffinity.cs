namespace Ntkmtl.Analysis;

/// <summary>
/// For each pair of tasks, ‖Kᵢⱼ‖ / √(‖Kᵢᵢ‖·‖Kⱼⱼ‖) in the Frobenius norm. It is 0 when a step for one task leaves the other's
/// outputs alone, and 1 when both use the same directions of the parameters. The outputs' scale and sign do not matter.
/// </summary>
public sealed class TaskAffinity
{
    /// <summary>A smaller fall in affinity between one merge and the next is no sign of groups.</summary>
    private const double ClearGap = 0.1;

    private const double Related = 0.5;

    private readonly double[,] affinity;

    internal TaskAffinity(IReadOnlyList<string> tasks, double[,] affinity) => (Tasks, this.affinity) = (tasks, affinity);

    /// <summary>The tasks' names.</summary>
    public IReadOnlyList<string> Tasks { get; }

    /// <summary>The affinity of two tasks, from 0 to 1.</summary>
    public double this[int first, int second] => affinity[first, second];

    /// <summary>Suggests groups of task numbers, by merging the two groups of highest mean affinity again and again.</summary>
    /// <param name="count">
    /// How many groups. By default merging stops where the affinity falls the most. With no fall of 0.1, it stops below 0.5.
    /// </param>
    public IReadOnlyList<IReadOnlyList<int>> Groups(int? count = null)
    {
        if (count < 1 || count > Tasks.Count)
        {
            throw new ArgumentOutOfRangeException(nameof(count), count, $"There can be 1 to {Tasks.Count} groups.");
        }

        return Merge(Tasks.Count - count ?? MergesWorthMaking(Merge(Tasks.Count - 1).Levels)).Groups;
    }

    private static int MergesWorthMaking(List<double> levels)
    {
        var (merges, gap) = levels.Skip(1).Select((level, i) => (Merges: i + 1, Gap: levels[i] - level))
            .DefaultIfEmpty().MaxBy(entry => entry.Gap);
        return gap >= ClearGap ? merges : levels.Count(level => level >= Related);
    }

    /// <summary>Average linkage: the groups after some merges, and the mean affinity at which each merge happened.</summary>
    private (int[][] Groups, List<double> Levels) Merge(int merges)
    {
        List<int[]> groups = [.. Enumerable.Range(0, Tasks.Count).Select(task => new[] { task })];
        var between = (double[,])affinity.Clone();
        List<double> levels = [];
        while (levels.Count < merges)
        {
            // A group goes by its first task, and the earlier group takes in the later one.
            var (kept, gone) = groups.SelectMany((one, i) => groups.Skip(i + 1).Select(other => (one, other)))
                .MaxBy(pair => between[pair.one[0], pair.other[0]]);
            levels.Add(between[kept[0], gone[0]]);
            foreach (int other in groups.Select(group => group[0]))
            {
                between[kept[0], other] = between[other, kept[0]] =
                    ((kept.Length * between[kept[0], other]) + (gone.Length * between[gone[0], other])) / (kept.Length
                        + gone.Length);
            }

            groups[groups.IndexOf(kept)] = [.. kept.Concat(gone).Order()];
            groups.Remove(gone);
        }

        return ([.. groups], levels);
    }
}
