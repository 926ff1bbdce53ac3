using System.Text.RegularExpressions;

namespace Ntkmtl.Tables.Cells;

/// <summary>Stores categories. A category's label is its first spelling in the file.</summary>
internal sealed partial class CategoryBuilder(ColumnSpec spec, int rows, MissingValues missing, int limit)
    : ColumnBuilder(missing)
{
    private const int CachedSpellings = 10_000;

    private readonly int[] codes = Filled(rows, -1);
    private readonly List<string> labels = [];
    private readonly Dictionary<string, int> byNormalForm = [];
    private readonly Dictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> bySpelling =
        new Dictionary<string, int>(StringComparer.Ordinal).GetAlternateLookup<ReadOnlySpan<char>>();

    private string? firstMerge;

    public override Column Build(List<TableNote> notes)
    {
        if (firstMerge is not null)
        {
            notes.Add(new($"Column {Names.Quote(spec.Name)}: spellings such as {firstMerge} count as one category."));
        }

        // Sorted, so that the codes do not depend on the order of the rows.
        var sorted = byNormalForm.OrderBy(pair => pair.Key, StringComparer.Ordinal).Select(pair => pair.Value).ToArray();
        var ranks = new int[sorted.Length];
        for (var rank = 0; rank < sorted.Length; rank++)
        {
            ranks[sorted[rank]] = rank;
        }

        foreach (ref var code in codes.AsSpan())
        {
            code = code < 0 ? code : ranks[code];
        }

        return new CategoricalColumn(spec, codes, [.. sorted.Select(code => labels[code])]);
    }

    protected override void OnText(ReadOnlySpan<char> text, RowPlace place)
    {
        if (!bySpelling.TryGetValue(text, out var code))
        {
            code = CodeOf(text);
            if (bySpelling.Dictionary.Count < CachedSpellings)
            {
                bySpelling[text] = code;
            }
        }

        codes[place.Row] = code;
    }

    protected override void OnNumber(double number, RowPlace place) => OnText(NumericColumn.Label(number), place);

    protected override void OnDate(double days, RowPlace place) => OnText(DateText.Label(days), place);

    private int CodeOf(ReadOnlySpan<char> text)
    {
        // Programs write the code 3 as 3.0 as soon as its column has a gap.
        var label = Names.Tidy(WholeWithZeros().IsMatch(text) ? text[..text.IndexOfAny('.', ',')] : text);
        var normalForm = Names.Normalize(label);
        if (byNormalForm.TryGetValue(normalForm, out var code))
        {
            firstMerge ??= label == labels[code] ? null : $"{Names.Quote(labels[code])} and {Names.Quote(label)}";
            return code;
        }

        if (labels.Count == limit)
        {
            throw new TableException(
                $"column {Names.Quote(spec.Name)} has more than {limit} categories, which is the limit. "
                + $"Leave it out with {TableSetting.Ignore}.");
        }

        labels.Add(label);
        return byNormalForm[normalForm == label ? label : normalForm] = labels.Count - 1;
    }

    [GeneratedRegex("^-?[0-9]+[.,]00?$")]
    private static partial Regex WholeWithZeros();
}
