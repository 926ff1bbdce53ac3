using Ntkmtl.Tables;
using Ntkmtl.Training;

namespace Ntkmtl.Problems.Tabular;

/// <summary>Reads the column in which the user marks each row's split.</summary>
internal static class SplitMarks
{
    /// <summary>The rows of each <see cref="Split"/>. Without such a column, all are for training.</summary>
    public static int[][] Rows(TableData data)
    {
        if (data.Request.SplitColumn is null)
        {
            return [data.Rows, [], []];
        }

        if (data.Table.Splitting is not [var column] || data.Table.Targets.Contains(column))
        {
            throw data.Bad($"{ProblemSetting.SplitColumn} must name one column, and that must not be a target.");
        }

        CategoricalColumn marks = column.AsCategories();
        Split?[] splits = [.. marks.Labels.Select(Parse)];
        Split? Of(int row) => marks.IsMissing(row) ? null : splits[marks.Codes[row]];
        if (Array.FindIndex(data.Rows, row => Of(row) is null) is >= 0 and int place)
        {
            int row = data.Rows[place];
            string found = marks.IsMissing(row) ? "is empty" : $"holds {Names.Quote(marks.Labels[marks.Codes[row]])}";
            throw data.Bad(
                $"the column {Names.Quote(column.Name)} of {ProblemSetting.SplitColumn} {found} at {data.Table.Place(row)}. " +
                $"Mark every row as train, validation or test.");
        }

        return [.. Enum.GetValues<Split>().Select(split => Array.FindAll(data.Rows, row => Of(row) == split))];
    }

    private static Split? Parse(string label) => Names.Normalize(label) switch
    {
        "train" or "training" => Split.Training,
        "val" or "valid" or "validate" or "validation" or "dev" => Split.Validation,
        "test" or "testing" => Split.Test,
        _ => null,
    };
}
