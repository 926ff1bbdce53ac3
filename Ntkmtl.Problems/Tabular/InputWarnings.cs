using Ntkmtl.Tables;

namespace Ntkmtl.Problems.Tabular;

/// <summary>Lines about values of a later file that training did not prepare the network for.</summary>
internal static class InputWarnings
{
    /// <param name="columns">Columns of categories, each with a number for each label, which is -1 if it is unknown.</param>
    public static IEnumerable<string> UnknownCategories(IEnumerable<(Column Column, int[] Places)> columns)
    {
        if (columns.Where(each => each.Places.Contains(-1)).ToList() is [var (strange, places), ..] alike)
        {
            string labels = Names.List([.. strange.AsCategories().Labels.Where((_, code) => places[code] < 0)]);
            yield return $"Column {Names.Quote(strange.Name)} has categories that the model does not know and treats " +
                $"alike: {labels}.{AndOthers([.. alike.Select(each => each.Column)])}";
        }
    }

    /// <param name="table">The table.</param>
    /// <param name="columns">Its columns that had no gaps in training.</param>
    /// <param name="standIn">What takes the place of a missing number.</param>
    public static IEnumerable<string> NewGaps(Table table, IEnumerable<Column> columns, string standIn)
    {
        int Gaps(Column column) => Enumerable.Range(0, table.RowCount)
            .Count(row => column.IsMissing(row) && !table.SkippedLines.Contains(table.SourceLine(row)));

        if (columns.Where(column => Gaps(column) > 0).ToList() is [var gappy, ..] alike)
        {
            string rows = Gaps(gappy) == 1 ? "1 row" : $"{Gaps(gappy)} rows";
            yield return $"Column {Names.Quote(gappy.Name)} is missing in {rows}, and never was in training.{AndOthers(alike)} " +
                $"A missing number is {standIn}, and a missing category an unknown one.";
        }
    }

    private static string AndOthers(List<Column> alike) =>
        alike.Count == 1 ? "" : $" The same goes for {Names.List([.. alike.Skip(1).Select(column => column.Name)])}.";
}
