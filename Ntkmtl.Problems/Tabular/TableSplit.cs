using Ntkmtl.Tables;
using Ntkmtl.Training;

namespace Ntkmtl.Problems.Tabular;

/// <summary>
/// Splits a table. Validation and the test each get the rows that the user gives them, or else 15% of the other rows, groups
/// or moments.
/// </summary>
internal static class TableSplit
{
    private const double HeldOutShare = 0.15;

    /// <summary>The rows of each <see cref="Split"/>, with the table that they are in.</summary>
    public static LabelledRows[] Parts(TableData data, long seed)
    {
        int[][] rows = Rows(data, seed);
        return [data.Select(rows[0]), data.Select(rows[1]), data.TestFile ?? data.Select(rows[2])];
    }

    /// <summary>The table's rows for each <see cref="Split"/>, in the file's order. A test file leaves the test none.</summary>
    public static int[][] Rows(TableData data, long seed) =>
        Rows(data, seed, drawsValidation: true, drawsTest: true);

    /// <summary>Holds out only what the user asked for: marked rows, or the latest ones for a test.</summary>
    public static int[][] RowsAsAsked(TableData data, long seed) =>
        Rows(data, seed, drawsValidation: false, drawsTest: data.Request.TimeColumns.Count > 0);

    private static int[][] Rows(TableData data, long seed, bool drawsValidation, bool drawsTest)
    {
        int[][] marked = SplitMarks.Rows(data);
        Check(data, marked);
        var order = RowOrder.Of(data, marked[0], seed);
        int heldOut = Math.Max(1, (int)Math.Round(order.Turns * HeldOutShare));
        int testEnd = drawsTest && data.TestFile is null && marked[2].Length == 0 ? heldOut : 0;
        int validationEnd = testEnd + (drawsValidation && marked[1].Length == 0 ? heldOut : 0);
        int[] training = order.Between(validationEnd, order.Turns);
        if (training.Length < BatchOrder.SmallestBatch)
        {
            throw TooFew(data, order);
        }

        return [training, [.. marked[1], .. order.Between(testEnd, validationEnd)], [.. marked[2], .. order.Between(0, testEnd)]];
    }

    public static InputException TooFew(TableData data, RowOrder order) => data.Bad(data switch
    {
        { Group: not null } => (Message)(
            $"{ProblemSetting.Group} leaves {order.Turns} groups, too few for training, validation and test. " +
            $"Group by another column."),
        { Request.TimeColumns.Count: > 0 } => (Message)(
            $"{ProblemSetting.TimeSplit} finds {order.Turns} different moments, too few for training, validation and test. " +
            $"Add a finer column to it."),
        _ => (Message)$"{ProblemSetting.SplitColumn} marks only {order.Rows.Length} rows for training. Mark more as train.",
    });

    private static void Check(TableData data, int[][] marked)
    {
        if (marked[2].Length > 0 && data.TestFile is not null)
        {
            throw data.Bad($"both {ProblemSetting.SplitColumn} and {ProblemSetting.TestFile} give test rows. Keep one.");
        }

        if (data.Request.TimeColumns.Count > 0 && (data.Group is not null || data.Request.SplitColumn is not null))
        {
            ProblemSetting other = data.Group is null ? ProblemSetting.SplitColumn : ProblemSetting.Group;
            throw data.Bad($"{ProblemSetting.TimeSplit} and {other} would split the rows in different ways. Keep one.");
        }

        if (data.Request.TimeColumns.Count > 0 && data.Table.Splitting.Count == 0)
        {
            throw data.Bad($"the column of {ProblemSetting.TimeSplit} is empty. Name another.");
        }

        if (data.Group is { } group && data.Request.SplitColumn is not null)
        {
            RequireWholeGroups(data, group.AsCategories(), marked);
        }
    }

    private static void RequireWholeGroups(TableData data, CategoricalColumn groups, int[][] marked)
    {
        IEnumerable<int> Groups(int[] rows) => rows.Select(row => groups.Codes[row]).Where(code => code >= 0).Distinct();
        if (marked.SelectMany(Groups).CountBy(code => code).FirstOrDefault(count => count.Value > 1) is { Value: > 1 } spread)
        {
            throw data.Bad(
                $"{ProblemSetting.SplitColumn} puts rows of the group {Names.Quote(groups.Labels[spread.Key])} in different " +
                $"splits. Mark them alike, or leave out {ProblemSetting.Group}.");
        }
    }
}
