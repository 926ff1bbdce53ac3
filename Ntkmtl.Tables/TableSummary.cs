using System.Text.RegularExpressions;

namespace Ntkmtl.Tables;

/// <summary>The notes that describe the finished columns.</summary>
internal static partial class TableSummary
{
    private const int FewestIds = 20;
    private const int SampledIds = 2000;

    public static IEnumerable<TableNote> Describe(IReadOnlyList<Column> columns)
    {
        List<string> NamesOf(Func<Column, bool> test) => [.. columns.Where(test).Select(column => column.Name)];

        if (NamesOf(column => column.Kind == ColumnKind.Categorical) is { Count: > 0 } categorical)
        {
            yield return new($"Read as categories: {Names.List(categorical)}.");
        }

        if (NamesOf(column => Rows(column).Any(column.IsMissing)) is { Count: > 0 } gappy)
        {
            yield return new($"Some values are missing in {Names.List(gappy)}.");
        }

        if (NamesOf(column => Rows(column).All(column.IsMissing)) is { Count: > 0 } empty)
        {
            yield return new($"There are no values in {Names.List(empty)}.", IsWarning: true);
        }

        if (NamesOf(LooksLikeId) is { Count: > 0 } ids)
        {
            yield return new IdWarning(ids);
        }
    }

    private static IEnumerable<int> Rows(Column column) => Enumerable.Range(0, column.Count);

    private static bool LooksLikeId(Column column) => column switch
    {
        CategoricalColumn text => IdName().IsMatch(text.Name)
            || (text.Labels.Count >= FewestIds && text.Labels.Count >= 0.9 * (text.Count - text.Codes.Count(-1))),
        NumericColumn { Kind: ColumnKind.Numeric } numbers => LooksLikeId(numbers),
        _ => false,
    };

    private static bool LooksLikeId(NumericColumn column)
    {
        var sample = Rows(column).Take(SampledIds).Select(row => column[row]).TakeWhile(double.IsInteger).ToList();
        if (sample.Count < Math.Min(SampledIds, column.Count))
        {
            return false;
        }

        // Amounts can all differ too. Ids also rise, or fill their range, or are long and all of one length.
        var (least, greatest) = (sample.Min(), sample.Max());
        return IdName().IsMatch(column.Name)
            || (sample.Count >= FewestIds && sample.Distinct().Count() == sample.Count
                && (sample.SequenceEqual(sample.Order()) || greatest - least < 2.0 * column.Count
                    || (least >= 1e8 && greatest < 10 * least)));
    }

    [GeneratedRegex(@"(^|[\W_])(?i:id|uuid|guid)$|[a-z](ID|Id)$|^(?i:id)[_ ]|^Unnamed: 0$", RegexOptions.CultureInvariant)]
    private static partial Regex IdName();
}
