using System.Text.Json.Serialization;
using Ntkmtl.Tables;

namespace Ntkmtl.Problems.Tabular.Embedded;

/// <summary>How one column reaches a network with embeddings, fitted on the training rows.</summary>
/// <param name="Column">How the column was read.</param>
/// <param name="Features">For numbers, dates and times. A column that never varies has none.</param>
/// <param name="Categories">For categories: those with a code of their own, from <see cref="FirstCategoryCode"/> on.</param>
/// <param name="HadGaps">Whether some training rows had no value.</param>
internal sealed record ColumnFeatures(
    ColumnSpec Column, IReadOnlyList<Feature> Features, IReadOnlyList<string>? Categories, bool HadGaps)
{
    public const int UnknownCode = 0, FirstCategoryCode = 2, MostCategories = 10_000;

    // Medians and quartiles are settled long before this.
    private const int MostSampledRows = 50_000;

    /// <summary>A gap that training never saw counts as an unknown category.</summary>
    [JsonIgnore]
    public int MissingCode => HadGaps ? 1 : UnknownCode;

    public static ColumnFeatures Fit(Column column, int[] rows)
    {
        bool hadGaps = rows.Any(column.IsMissing);
        if (column is NumericColumn numbers)
        {
            int stride = ((rows.Length - 1) / MostSampledRows) + 1;
            double[] sample = [.. rows.Where((_, place) => place % stride == 0).Select(row => numbers[row])];

            // What is constant in a sample may still vary in a few other rows.
            Feature? Of(FeaturePart part) => Feature.Fit(part, column.Kind, sample)
                ?? (stride == 1 ? null : Feature.Fit(part, column.Kind, Array.ConvertAll(rows, row => numbers[row])));
            IEnumerable<FeaturePart> parts = Feature.PartsOf(column.Kind).Where(part => hadGaps || part != FeaturePart.Missing);
            return new ColumnFeatures(column.Spec, [.. parts.Select(Of).OfType<Feature>()], null, hadGaps);
        }

        // A category of one row can only be learned by heart. Such rows teach what to do with an unknown one instead.
        CategoricalColumn categories = column.AsCategories();
        IEnumerable<int> commonest = rows.Select(row => categories.Codes[row]).Where(code => code >= 0).CountBy(code => code)
            .Where(count => count.Value > 1).OrderByDescending(count => count.Value).ThenBy(count => count.Key)
            .Take(MostCategories).Select(count => count.Key);
        return new ColumnFeatures(column.Spec, [], [.. commonest.Order().Select(code => categories.Labels[code])], hadGaps);
    }

    /// <summary>For each label of a column, its place in <see cref="Categories"/>, or -1.</summary>
    public int[] Places(CategoricalColumn column) => new InputEncoding(Column, null, Categories, HadGaps).Places(column);
}
