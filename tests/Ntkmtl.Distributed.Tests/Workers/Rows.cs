namespace Ntkmtl.Distributed.Tests.Workers;

/// <summary>Synthetic rows in float64, with five inputs, five numeric targets and a class.</summary>
internal sealed record Rows(Tensor X, Tensor Y, Tensor Classes)
{
    private static readonly int[] Sizes = [13, 7, 16, 2, 11];

    public Tensor Column(int index) => Y.narrow(1, index, 1);

    /// <summary>One rank's rows of a batch. Shards are uneven, often empty, and often lack all labels of a task.</summary>
    public static Rows Of(int batch, MpiJob job)
    {
        using var generator = new Generator((ulong)batch);
        int count = Sizes[batch % Sizes.Length];
        Tensor Normal() => randn([count, 5], float64, generator: generator);
        Tensor x = Normal(), y = x.roll(1, 1) + Normal(), classes = Normal()[.., ..3].argmax(1);
        y.masked_fill_(Normal().gt(1), double.NaN);
        classes.masked_fill_(Normal()[.., 0].gt(1), -1);

        // One task has no labels in the first half of the rows, and on every third batch none at all.
        y[..(batch % 3 == 2 ? count : count / 2), batch % 4].fill_(double.NaN);

        var random = new Random(batch);
        int[] cuts = [0, .. Enumerable.Range(1, job.RankCount - 1)
            .Select(_ => Math.Clamp(random.Next(-3, count + 4), 0, count)).Order(), count];
        Range own = cuts[job.Rank]..cuts[job.Rank + 1];
        return new Rows(x[own], y[own], classes[own]);
    }
}
