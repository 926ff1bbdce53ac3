using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>
/// Krum and Multi-Krum: the mean of the gradients that lie nearest to their neighbours. It was made for faulty workers, so in
/// multi-task use it keeps the most unusual tasks away from the trunk.
/// </summary>
[Method("krum", "averages the gradients that lie nearest to the others", Cost, "Blanchard et al., NeurIPS 2017")]
public sealed class KrumWeighter : GramWeighter
{
    /// <summary>A gradient needs itself, a neighbour and one more beside the faulty ones.</summary>
    private const int FewestSound = 3;

    /// <summary>
    /// The number f of gradients that may be faulty: each is scored by its k − f − 2 nearest. By default it is 1, or 0 with
    /// three tasks.
    /// </summary>
    [Option("faulty", "gradients that may be faulty; unless set, 1, or 0 with three tasks")]
    public int? Faulty { get; init => field = value is null ? null : Require.AtLeast(value.Value, 0, "faulty"); }

    /// <summary>How many gradients are averaged; 1 is Krum itself. By default it is all but the faulty, or all but one.</summary>
    [Option("selected", "gradients that are averaged; unless set, all but the faulty ones, and at most k - 1")]
    public int? Selected { get; init => field = value is null ? null : Require.AtLeast(value.Value, 1, "selected"); }

    /// <inheritdoc/>
    protected internal override Solution Solve(GramMatrix gram)
    {
        int k = gram.Count;
        long needed = Math.Max((long)(Faulty ?? 0) + FewestSound, Selected ?? 0);
        if (gram.TaskCount < needed && (Faulty ?? Selected) is not null)
        {
            throw new ArgumentException(
                $"krum needs at least {needed} tasks, but there are {gram.TaskCount}. " +
                $"It needs {FewestSound} more than 'faulty', and no fewer than 'selected'.");
        }

        if (k < needed)
        {
            return Solution.Mean(gram, $"Krum needs {needed} gradients that are not zero");
        }

        int faulty = Faulty ?? Math.Min(1, k - FewestSound);
        int selected = Selected ?? (k - Math.Max(1, faulty));
        double[][] distances = [.. Enumerable.Range(0, k).Select(row => SortedDistances(gram, row))];

        // Two gradients that are each other's nearest can tie, and then the more central one wins.
        IEnumerable<int> ranking = Enumerable.Range(0, k)
            .OrderBy(row => distances[row].Take(k - faulty - 2).Sum())
            .ThenBy(row => distances[row].Sum());
        double[] weights = new double[k];
        foreach (int row in ranking.Take(selected))
        {
            weights[row] = 1.0 / selected;
        }

        return new Solution(weights);
    }

    private static double[] SortedDistances(GramMatrix gram, int row)
    {
        double Distance(int other) => Math.Sqrt(Math.Max(0, gram[row, row] + gram[other, other] - (2 * gram[row, other])));
        return [.. Enumerable.Range(0, gram.Count).Where(other => other != row).Select(Distance).Order()];
    }
}
