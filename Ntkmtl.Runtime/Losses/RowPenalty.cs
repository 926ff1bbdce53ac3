namespace Ntkmtl.Losses;

/// <summary>Adds a term of the model's own to a head's losses.</summary>
internal static class RowPenalty
{
    /// <summary>
    /// Each row's penalty weighs as its labels do. So a task without labels has none, and parts and ranks add up as before.
    /// </summary>
    /// <param name="losses">The head's losses.</param>
    /// <param name="penalty">A value for each row.</param>
    /// <param name="head">The head's name.</param>
    public static TaskLosses Plus(this TaskLosses losses, Tensor penalty, string head)
    {
        if (penalty.size(0) != losses.Rows)
        {
            throw new InvalidOperationException(
                $"Head '{head}' has a loss of {losses.Rows} rows and a gate with a penalty for {penalty.size(0)}. " +
                "They must have the same rows.");
        }

        Tensor weights = losses.WeightsByRow();
        TaskLosses extra = TaskLosses.Mean(weights * penalty.unsqueeze(1).to(weights.dtype), weights);
        return losses with
        {
            Totals = losses.Totals + extra.Totals,
            OfPart = part => losses.OfPart(part) + extra.OfPart(part),
            Elements = null,
        };
    }

    /// <summary>The weight of each row's labels, as [rows, tasks].</summary>
    public static Tensor WeightsByRow(this TaskLosses losses)
    {
        Tensor totals = losses.Totals;
        Tensor weights = losses.LabelWeights?.Invoke() ?? ones([losses.Rows!.Value, totals.numel()], totals.dtype, totals.device);
        return weights.unsqueeze(2).flatten(2).sum([2]).to(totals.dtype);
    }
}
