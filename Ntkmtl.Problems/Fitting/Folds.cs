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

        // Groups and moments differ in size, so each goes to the fold in which the middle of its rows falls.
        var order = RowOrder.Of(data, training, seed);
        bool takesOne = training.Length >= FewestRowsForOneFold;
        double size = takesOne ? Math.Min(training.Length / 10.0, MostValidationRows) : (double)training.Length / Count;
        int[] rowsOfTurn = new int[order.Turns];
        Array.ForEach(order.TurnOfRow, turn => rowsOfTurn[turn]++);
        int rowsSoFar = 0;
        int[] foldOfTurn = Array.ConvertAll(rowsOfTurn, rows => (int)(((rowsSoFar += rows) - (rows / 2.0)) / size));
        Fold HoldingOut(int fold)
        {
            ILookup<bool, long> places = Range(0, training.Length).ToLookup(place => foldOfTurn[order.TurnOfRow[place]] == fold);
            return new Fold([.. places[false]], [.. places[true]]);
        }

        // A network that misses a group with most of the rows would learn little.
        Fold[] folds =
        [
            .. foldOfTurn.Distinct().Select(HoldingOut)
                .Where(fold => fold.Training.Length >= Math.Max(BatchOrder.SmallestBatch, training.Length / 2))
                .Take(takesOne ? 1 : Count),
        ];
        return folds.Length > 0 ? folds : throw TableSplit.TooFew(data, order);
    }
}
