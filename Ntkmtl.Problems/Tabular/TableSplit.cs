using Ntkmtl.Tables;
using Ntkmtl.Training;

namespace Ntkmtl.Problems.Tabular;

/// <summary>Draws 70% of a table's rows, or of its groups of rows, for training, and 15% each for validation and test.</summary>
internal static class TableSplit
{
    private const double HeldOutShare = 0.15;

    /// <summary>The rows of each <see cref="Split"/>, in the file's order.</summary>
    public static int[][] Rows(TableData data, long seed)
    {
        var (groupOfRow, groups) = Groups(data);
        int heldOut = Math.Max(1, (int)Math.Round(groups * HeldOutShare));
        int[] turn = new RandomStream(seed, Draw.Split).Permutation(groups);
        int[] Between(int first, int end) =>
            [.. data.Rows.Where((_, i) => turn[groupOfRow[i]] >= first && turn[groupOfRow[i]] < end)];
        int[][] rows = [Between(2 * heldOut, groups), Between(heldOut, 2 * heldOut), Between(0, heldOut)];
        if (rows[0].Length < BatchOrder.SmallestBatch)
        {
            throw data.Bad(
                $"{ProblemSetting.Group} leaves {groups} groups, too few for training, validation and test. " +
                $"Group by another column.");
        }

        return rows;
    }

    private static (int[] GroupOfRow, int Groups) Groups(TableData data)
    {
        if (data.Group is not { } column)
        {
            return ([.. Enumerable.Range(0, data.Rows.Length)], data.Rows.Length);
        }

        // Rows without a value form one group.
        Dictionary<double, int> numbers = [];
        int Number(double key) => numbers.TryAdd(key, numbers.Count) ? numbers.Count - 1 : numbers[key];
        int[] groups =
            [.. data.Rows.Select(row => Number(column is NumericColumn values ? values[row] : column.AsCategories().Codes[row]))];
        return (groups, numbers.Count);
    }
}
