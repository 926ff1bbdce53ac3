using Ntkmtl.Tables;
using Ntkmtl.Training;

namespace Ntkmtl.Problems.Tabular;

/// <summary>
/// Rows in the order in which they are held out. Those of one group, or of one moment, share a turn and so stay together.
/// </summary>
/// <param name="Rows">The rows, in the file's order.</param>
/// <param name="TurnOfRow">Each one's turn.</param>
/// <param name="Turns">The number of turns.</param>
internal sealed record RowOrder(int[] Rows, int[] TurnOfRow, int Turns)
{
    /// <summary>The latest rows first if the table is split by time, and otherwise at random.</summary>
    public static RowOrder Of(TableData data, int[] rows, long seed) =>
        data.Request.TimeColumns.Count > 0 ? LatestFirst(data, rows) : AtRandom(data.Group, rows, seed);

    /// <summary>The rows whose turn is in this range.</summary>
    public int[] Between(int first, int end) => [.. Rows.Where((_, i) => TurnOfRow[i] >= first && TurnOfRow[i] < end)];

    private static RowOrder AtRandom(Column? group, int[] rows, long seed)
    {
        // Rows without a value form one group.
        Dictionary<double, int> numbers = [];
        int Number(double key) => numbers.TryAdd(key, numbers.Count) ? numbers.Count - 1 : numbers[key];
        double Key(int row) => group is NumericColumn values ? values[row] : group!.AsCategories().Codes[row];
        int[] groups = [.. rows.Select((row, place) => group is null ? place : Number(Key(row)))];
        int[] turns = new RandomStream(seed, Draw.Split).Permutation(group is null ? rows.Length : numbers.Count);
        return new RowOrder(rows, Array.ConvertAll(groups, number => turns[number]), turns.Length);
    }

    private static RowOrder LatestFirst(TableData data, int[] rows)
    {
        NumericColumn[] columns = [.. data.Table.Splitting.Select(column => Times(data, column, rows))];
        int Compare(int row, int other) =>
            columns.Select(column => column[other].CompareTo(column[row])).FirstOrDefault(order => order != 0);

        int[] sorted = [.. Enumerable.Range(0, rows.Length)];
        Array.Sort(sorted, (place, other) => Compare(rows[place], rows[other]));
        int[] turns = new int[rows.Length];
        for (int i = 1; i < sorted.Length; i++)
        {
            turns[sorted[i]] = turns[sorted[i - 1]] + (Compare(rows[sorted[i - 1]], rows[sorted[i]]) == 0 ? 0 : 1);
        }

        return new RowOrder(rows, turns, turns[sorted[^1]] + 1);
    }

    private static NumericColumn Times(TableData data, Column column, int[] rows)
    {
        if (column is not NumericColumn times)
        {
            throw data.Bad(
                $"{Names.Quote(column.Name)} holds text, which has no order in time. " +
                $"Give {ProblemSetting.TimeSplit} columns of dates, times or numbers.");
        }

        if (Array.FindIndex(rows, times.IsMissing) is >= 0 and int place)
        {
            throw data.Bad(
                $"{Names.Quote(column.Name)} is missing at {data.Table.Place(rows[place])}, so {ProblemSetting.TimeSplit} " +
                $"cannot place that row. Fill it in, or remove the row.");
        }

        return times;
    }
}
