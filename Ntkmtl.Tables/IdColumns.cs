using System.Text.RegularExpressions;

namespace Ntkmtl.Tables;

/// <summary>Finds the columns that only name a row, or the subject that several rows come from.</summary>
internal static partial class IdColumns
{
    private const int FewestIds = 20;
    private const int FewestSubjects = 5;
    private const int SampledIds = 2000;
    private const string Harm = "A model learns nothing from an id, or reads the answer off it.";

    /// <summary>Whether a first column without a name is what R and pandas write: text or whole numbers, none twice.</summary>
    public static bool NamesRows(Column column) => column switch
    {
        CategoricalColumn text => text.Labels.Count == text.Count,
        _ => Sample(column) is { Count: > 0 } sample && sample.Distinct().Count() == Math.Min(SampledIds, column.Count),
    };

    public static bool IsIdName(string name) => IdName().IsMatch(name);

    /// <param name="columns">All columns but the targets.</param>
    /// <param name="unnamed">The first column, if the header gives it no name.</param>
    /// <param name="rowNames">The column that is left out for naming the rows.</param>
    /// <param name="group">The column that the user has already said is an id.</param>
    public static IEnumerable<TableNote> Describe(IReadOnlyList<Column> columns, Column? unnamed, Column? rowNames, Column? group)
    {
        if (rowNames is not null && rowNames != group)
        {
            // Numbers that do not count the rows are less surely an index.
            var isDoubtful = Sample(rowNames) is { Count: > 0 } numbers && !numbers.SequenceEqual(numbers.Order());
            yield return new(
                $"The first column, {Names.Quote(rowNames.Name)}, has no name and looks like row names or an id, so it is left "
                + $"out. To use it, name it in {TableSetting.Numeric} or {TableSetting.Categorical}.",
                IsWarning: isDoubtful)
            { Columns = [rowNames.Name] };
        }

        var ids = columns.Where(column => column != rowNames && column != group && LooksLikeId(column, column == unnamed))
            .ToLookup(column => group is null && Repeats(column), column => column.Name);
        if (ids[false].ToList() is { Count: > 0 } single)
        {
            var (verb, them) = single.Count == 1 ? ("looks like an id", "it") : ("look like ids", "them");
            yield return TableNote.Warning(
                single, $"{Names.List(single)} {verb}. {Harm} Leave {them} out with {TableSetting.Ignore}.");
        }

        if (ids[true].ToList() is { Count: > 0 } repeated)
        {
            var verb = repeated.Count == 1 ? "looks like an id that repeats" : "look like ids that repeat";
            yield return TableNote.Warning(
                repeated,
                $"{Names.List(repeated)} {verb}. Rows of one subject in both training and test flatter the model. "
                + $"Keep them together with {TableSetting.Group} {Names.Quote(repeated[0])}.");
        }
    }

    /// <summary>The first values, or none unless they are all whole numbers.</summary>
    private static List<double> Sample(Column column)
    {
        if (column is not NumericColumn { Kind: ColumnKind.Numeric } numbers)
        {
            return [];
        }

        var values = Enumerable.Range(0, Math.Min(SampledIds, numbers.Count)).Select(row => numbers[row])
            .Where(value => !double.IsNaN(value));
        return values.All(double.IsInteger) ? [.. values] : [];
    }

    private static bool Repeats(Column column)
    {
        var different = Different(column);
        return different >= FewestSubjects && different < 0.9 * (column.Count - ColumnExtent.Of(column).Gaps);
    }

    private static int Different(Column column) =>
        column is NumericColumn numbers ? numbers.DistinctValues(column.Count)!.Length : column.AsCategories().Labels.Count;

    private static bool LooksLikeId(Column column, bool isUnnamed)
    {
        if (column is CategoricalColumn text)
        {
            // A subject may also be history or physics, which have no digits.
            var isNumbered = text.Labels.Count >= FewestSubjects && text.Labels.All(label => label.Any(char.IsAsciiDigit));
            return IdName().IsMatch(text.Name) || (isNumbered && SubjectName().IsMatch(text.Name))
                || (text.Labels.Count >= FewestIds && text.Labels.Count >= 0.9 * (text.Count - text.Codes.Count(-1)));
        }

        var sample = Sample(column);
        if (sample.Count == 0)
        {
            return false;
        }

        if (isUnnamed || IdName().IsMatch(column.Name))
        {
            return true;
        }

        if (SubjectName().IsMatch(column.Name))
        {
            return Different(column) >= FewestSubjects;
        }

        // Amounts can all differ too. Ids also rise, or fill their range, or are long and all of one length.
        var (least, greatest) = (sample.Min(), sample.Max());
        return sample.Count >= FewestIds && sample.Distinct().Count() == Math.Min(SampledIds, column.Count)
            && (sample.SequenceEqual(sample.Order()) || greatest - least < 2.0 * column.Count
                || (least >= 1e8 && greatest < 10 * least));
    }

    [GeneratedRegex(@"(^|[\W_])(?i:id|uuid|guid)$|[a-z](ID|Id)$|^(?i:id)[_ ]|^Unnamed: 0$", RegexOptions.CultureInvariant)]
    private static partial Regex IdName();

    [GeneratedRegex(
        @"^(subj(ect)?|patient|participant|respondent|person|user|customer|client|student|speaker|animal|household|session"
        + @"|account|employee|record|case)[\W_]*(id|no|nr|nbr|num|number|code|key)?\.?$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex SubjectName();
}
