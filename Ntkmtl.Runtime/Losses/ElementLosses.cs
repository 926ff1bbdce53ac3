namespace Ntkmtl.Losses;

/// <summary>Losses of shape [rows, tasks, …] before their mean is taken.</summary>
/// <param name="Values">The losses times their weights, so 0 where a label is missing.</param>
/// <param name="Weights">What each element adds to the mean's divisor. Null is 1 for all.</param>
internal readonly record struct ElementLosses(Tensor Values, Tensor? Weights)
{
    public LabelCheck? Check { get; init; }

    /// <summary>Computes each element's derivative by its output, before its weight, where a formula is known.</summary>
    public Func<Tensor>? Slopes { get; init; }

    public TaskLosses Mean(Tensor? rowWeights)
    {
        (Tensor values, Tensor? weights) = (Values, Weights);
        if (rowWeights is not null)
        {
            long[] column = [values.size(0), .. Enumerable.Repeat(1L, (int)values.ndim - 1)];
            Tensor factors = rowWeights.to(values.dtype).reshape(column);
            values *= factors;
            weights = weights is null ? factors.expand(values.shape) : weights * factors;
        }

        TaskLosses losses = TaskLosses.Mean(values, weights, Slopes);
        return Check is null
            ? losses
            : losses with { Invalid = TaskLosses.SumPerTask(Check.Invalid), DescribeInvalid = Check.Describe };
    }
}

/// <summary>Which labels are out of range.</summary>
/// <param name="Labels">The labels, as [rows, tasks, …].</param>
/// <param name="Invalid">In the same shape, 1 for a bad label and else 0.</param>
/// <param name="Rule">What a label may be.</param>
internal sealed record LabelCheck(Tensor Labels, Tensor Invalid, string Rule)
{
    public string Describe(int task)
    {
        double first = Labels.select(1, task).masked_select(Invalid.select(1, task).ne(0)).ToDoubles()[0];
        return FormattableString.Invariant($"the label {first:G7} is out of range: {Rule}");
    }
}
