using Ntkmtl.Collectives;

namespace Ntkmtl.Losses;

/// <summary>The losses of one or more tasks on the same rows. Every tensor has an entry per task.</summary>
/// <param name="Totals">The losses.</param>
/// <param name="Labelled">The weight of the labels; a task with 0 is absent.</param>
/// <param name="Rows">The number of rows, or null for a scalar that cannot be cut.</param>
/// <param name="OfPart">The losses of a part, which average to <paramref name="Totals"/>.</param>
internal sealed record TaskLosses(Tensor Totals, Tensor Labelled, long? Rows, Func<BatchPart, Tensor> OfPart)
{
    /// <summary>A count of bad labels, which is read with the losses so that checking costs no extra transfer.</summary>
    public Tensor? Invalid { get; init; }

    /// <summary>Says what is wrong with the labels of the task at an index.</summary>
    public Func<int, string>? DescribeInvalid { get; init; }

    /// <summary>Throws unless a loss that came as a scalar is a mean over rows. Null where that is certain.</summary>
    public Action? RequireMeanOverRows { get; init; }

    /// <summary>Whether that many parts of a loss that came as a scalar average to it. Null where that is certain.</summary>
    public Func<int, bool>? CanCut { get; init; }

    /// <summary>Gives the weight of each label, as [rows, tasks, …]. Null where all rows weigh the same.</summary>
    public Func<Tensor>? LabelWeights { get; init; }

    /// <summary>The losses that the task at an index averages, as [rows, …]; null where it came as a scalar.</summary>
    public Func<int, Tensor?> ElementsOf { get; init; } = static _ => null;

    /// <summary>Whether those are known to be absolute errors.</summary>
    public bool IsAbsoluteError { get; init; }

    /// <summary>Set where the losses are means of elements that have the batch's rows, and nothing else.</summary>
    public LossElements? Elements { get; init; }

    public StepNote[] Notes { get; init; } = [];

    /// <summary>Set by <see cref="AsShare"/>.</summary>
    public Shard? Shard { get; private init; }

    public Tensor this[BatchPart part] => part.Count == 1 ? Totals : OfPart(Locate(part));

    /// <summary>
    /// Averages losses of shape [rows, tasks, …], already zero where a label is missing. Null weights are all 1.
    /// </summary>
    public static TaskLosses Mean(Tensor elements, Tensor? weights, Func<Tensor>? slopes = null)
    {
        Tensor sums = SumPerTask(elements);
        long count = elements.numel() / Math.Max(1, sums.numel());
        Tensor labelled = weights is null ? full_like(sums, count) : SumPerTask(weights);
        Tensor divisor = weights is null && count > 0 ? labelled : labelled + labelled.eq(0);
        return new TaskLosses(
            sums / divisor, labelled, elements.size(0), part => SumPerTask(part.Slice(elements)) * part.Count / divisor)
        {
            LabelWeights = weights is null ? null : () => weights,
            ElementsOf = task => elements.select(1, task),
            Elements = new LossElements(elements, divisor) { Weights = weights, Slopes = slopes },
        };
    }

    public static TaskLosses Join(IReadOnlyList<TaskLosses> columns) => columns.Count == 1 ? columns[0] : new TaskLosses(
        cat([.. columns.Select(column => column.Totals)]),
        cat([.. columns.Select(column => column.Labelled)]),
        columns[0].Rows,
        part => cat([.. columns.Select(column => column[part])]))
    {
        RequireMeanOverRows = (Action?)Delegate.Combine([.. columns.Select(column => column.RequireMeanOverRows)]),
        ElementsOf = task => columns[task].ElementsOf(0),
        CanCut = count => columns.All(column => column.CanCut?.Invoke(count) ?? true),
        LabelWeights = () => cat([.. columns.Select(RowPenalty.WeightsByRow)], 1),
        Notes = [.. columns.SelectMany(column => column.Notes)],
    };

    public static Tensor SumPerTask(Tensor values) =>
        values.sum([0, .. Enumerable.Range(2, (int)values.ndim - 2).Select(dimension => (long)dimension)]);

    /// <summary>A part, ready to cut tensors that have these rows.</summary>
    public BatchPart Locate(BatchPart part) => Shard is null ? part : part with { Shard = Shard };

    /// <summary>One rank's terms of the global batch's losses, from its share of each task's labels.</summary>
    public TaskLosses AsShare(double[] shares, Shard shard)
    {
        // A rank without labels may have no graph, but it makes the same passes as the others.
        Tensor factor = shares.Like(Totals).requires_grad_(!Totals.requires_grad);
        return this with
        {
            Totals = Totals * factor,
            Rows = shard.Total,
            Shard = shard,
            OfPart = part => OfPart(part) * factor,
            Elements = Elements is null ? null : Elements with { Shares = shares },
            CanCut = null,
        };
    }

    /// <summary>The losses, the label weights, and any counts of bad labels.</summary>
    public Tensor[] Summary() => Invalid is null ? [Totals, Labelled] : [Totals, Labelled, Invalid];
}
