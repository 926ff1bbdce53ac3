using Ntkmtl.Problems.Tabular;
using Ntkmtl.Training;

namespace Ntkmtl.Problems.Fitting;

/// <summary>The rows that one network trains on and those that judge it, as places among a fit's rows.</summary>
internal sealed record Fold(long[] Training, long[] Validation);

/// <summary>Cuts a table's rows into folds. Groups stay whole, and a table in time order is cut into stretches.</summary>
internal static class Folds
{
    private const int Count = 5;

    // From here on, one held-out tenth judges well enough and is hardly missed.
    private const int FewestRowsForOneFold = 20_000, MostValidationRows = 10_000;

    /// <param name="data">The table.</param>
    /// <param name="training">The rows to cut, which come first among the places.</param>
    /// <param name="validation">The number of rows that the user marked for validation, which follow them.</param>
    /// <param name="seed">Draws the folds.</param>
    public static Fold[] Cut(TableData data, int[] training, int validation, long seed)
    {
        static long[] Range(int first, int count) => [.. Enumerable.Range(first, count).Select(place => (long)place)];
        if (validation > 0)
        {
            return [new Fold(Range(0, training.Length), Range(training.Length, validation))];
        }

        var order = RowOrder.Of(data, training, seed);
        Fold Between(long first, long end)
        {
            bool IsHeldOut(long place) => order.TurnOfRow[place] >= first && order.TurnOfRow[place] < end;
            ILookup<bool, long> places = Range(0, training.Length).ToLookup(IsHeldOut);
            return places[false].Count() < BatchOrder.SmallestBatch
                ? throw TableSplit.TooFew(data, order)
                : new Fold([.. places[false]], [.. places[true]]);
        }

        if (training.Length >= FewestRowsForOneFold)
        {
            double share = Math.Min(0.1, (double)MostValidationRows / training.Length);
            return [Between(0, (long)Math.Ceiling(share * order.Turns))];
        }

        long folds = Math.Min(Count, order.Turns);
        return [.. Range(0, (int)folds).Select(fold => Between(fold * order.Turns / folds, (fold + 1) * order.Turns / folds))];
    }
}
