using System.Globalization;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Tables;
using Ntkmtl.Tables.Cells;

namespace Ntkmtl.Problems.Export;

/// <summary>The codes of a column's first category, of a missing value, and of any other text.</summary>
internal sealed record CategoryCodes(long First, long Missing, long Unknown);

/// <summary>
/// The table reader ignores letter case and stray spaces. ONNX can only look text up as it is, so the file lists the usual
/// spellings of each category, each with the meaning that the reader gives it.
/// </summary>
internal static class Spellings
{
    public static Dictionary<string, long> Codes(
        ColumnSpec column, IReadOnlyList<string> categories, TableOptions reading, CategoryCodes codes)
    {
        IEnumerable<string> gaps = ["", .. MissingValues.UsualSpellings, .. reading.Missing];
        string[] spellings = [.. categories.Concat(gaps).SelectMany(Variants).Distinct()];
        var missing = new MissingValues(reading.Missing, reading.FirstRules);
        var reader = new CategoryBuilder(column, spellings.Length, missing, int.MaxValue);
        foreach (var (row, spelling) in spellings.Index())
        {
            reader.AddText(spelling, new RowPlace(row, row + 1));
        }

        CategoricalColumn read = reader.Build().AsCategories();
        int[] places = new InputEncoding(column, null, categories, MarksMissing: false).Places(read);
        long Code(int row) => read.Codes[row] switch
        {
            < 0 => codes.Missing,
            var label when places[label] < 0 => codes.Unknown,
            var label => codes.First + places[label],
        };

        return spellings.Index().ToDictionary(spelling => spelling.Item, spelling => Code(spelling.Index));
    }

    private static IEnumerable<string> Variants(string label)
    {
        string lower = label.ToLowerInvariant();
        string capitalised = lower.Length == 0 ? "" : char.ToUpperInvariant(lower[0]) + lower[1..];
        string[] forms = long.TryParse(label, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out _)
            ? [label, label + ".0", label + ".00", label + ",0", label + ",00"]
            : [label, lower, label.ToUpperInvariant(), capitalised, CultureInfo.InvariantCulture.TextInfo.ToTitleCase(lower)];
        return forms.SelectMany(form => new[] { form, $" {form}", $"{form} ", $" {form} " });
    }
}
