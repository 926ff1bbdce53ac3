namespace Ntkmtl.Solvers;

/// <summary>Exact k-means on a line.</summary>
internal static class Clusters
{
    /// <summary>Replaces each value by the mean of its cluster, for the split with the least squared error.</summary>
    public static double[] Means(double[] values, int clusters)
    {
        int count = values.Length;
        clusters = Math.Min(clusters, count);
        int[] order = [.. Enumerable.Range(0, count).OrderBy(i => values[i])];

        // Entry [c, end] is the best split of the smallest `end` values into c clusters, by its last cluster.
        var best = new (double Error, int Start, double Mean)?[clusters + 1, count + 1];
        best[0, 0] = (0, 0, 0);
        for (int end = 1; end <= count; end++)
        {
            double mean = 0, error = 0;
            for (int start = end - 1; start >= 0; start--)
            {
                double value = values[order[start]], deviation = value - mean;
                mean += deviation / (end - start);
                error += deviation * (value - mean);
                for (int c = 1; c <= clusters; c++)
                {
                    if (best[c - 1, start] is { } rest && !(best[c, end]?.Error <= rest.Error + error))
                    {
                        best[c, end] = (rest.Error + error, start, mean);
                    }
                }
            }
        }

        double[] means = new double[count];
        for (int c = clusters, end = count; c > 0; c--)
        {
            var (_, start, mean) = best[c, end]!.Value;
            while (end > start)
            {
                means[order[--end]] = mean;
            }
        }

        return means;
    }
}
