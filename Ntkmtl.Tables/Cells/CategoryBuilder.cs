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
    private string? droppedWord;

    /// <summary>Whether a word such as NA is a label where the file's format says that it is text.</summary>
    public bool KeepsTypedWords { get; init; }

    /// <summary>For classes that are numbers: they keep their spelling, are sorted by size, and a dash is missing.</summary>
    public bool HoldsNumbers { get; init; }

    /// <summary>Equal for two labels that count as one, unless their column is verbatim.</summary>
    public static string MergedForm(string label) => Names.Normalize(WithoutZeros(label).ToString());

    public override Column Build()
    {
        // Sorted, so that the codes do not depend on the order of the rows.
        var sorted = byNormalForm.OrderBy(pair => HoldsNumbers ? Size(pair.Key) : 0)
            .ThenBy(pair => pair.Key, StringComparer.Ordinal).Select(pair => pair.Value).ToArray();
        var ranks = new int[sorted.Length];
        for (var rank = 0; rank < sorted.Length; rank++)
        {
            ranks[sorted[rank]] = rank;
        }

        foreach (ref var code in codes.AsSpan())
        {
            code = code < 0 ? code : ranks[code];
        }

        var kept = KeepsTypedWords ? labels.FindAll(label => MissingValues.IsUsual(label)) : [];
        var built = kept.Count > 0 ? spec with { KeptWords = kept } : spec;
        return new CategoricalColumn(built, codes, [.. sorted.Select(code => labels[code])])
        {
            Merged = firstMerge,
            DroppedWord = droppedWord,
        };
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

    protected override void OnTime(double hours, RowPlace place) => OnText(ClockText.Label(hours), place);

    protected override void OnQuantity(Quantity quantity, RowPlace place) => OnText(quantity.ToString(), place);

    protected override void OnMissingWord(ReadOnlySpan<char> text, RowPlace place, bool isTyped)
    {
        var wasLabel = spec.KeptWords?.Contains(text.ToString(), StringComparer.OrdinalIgnoreCase) == true;
        if (wasLabel || spec.IsVerbatim || (isTyped && KeepsTypedWords && !HoldsNumbers))
        {
            OnText(text, place);
        }
        else if (!HoldsNumbers && char.IsAsciiLetter(text[0]))
        {
            droppedWord ??= text.ToString();
        }
    }

    // Programs write the code 3 as 3.0 as soon as its column has a gap.
    private static ReadOnlySpan<char> WithoutZeros(ReadOnlySpan<char> text) =>
        WholeWithZeros().IsMatch(text) ? text[..text.IndexOfAny('.', ',')] : text;

    private static double Size(string label)
    {
        var number = NumberText.Read(label);
        return double.IsNaN(number.Point) ? number.Comma : number.Point;
    }

    private int CodeOf(ReadOnlySpan<char> text)
    {
        if (HoldsNumbers && Missing.IsPlaceholder(text))
        {
            return -1;
        }

        var plain = Names.Tidy(spec.IsVerbatim ? text : WithoutZeros(text));
        var label = HoldsNumbers ? Names.Tidy(text) : plain;
        var normalForm = spec.KeyOf(plain);
        if (byNormalForm.TryGetValue(normalForm, out var code))
        {
            var isNews = label != labels[code] && !HoldsNumbers;
            firstMerge ??= isNews ? $"{Names.Quote(labels[code])} and {Names.Quote(label)}" : null;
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
