using System.Text.Json.Serialization;
using Ntkmtl.Tables;
using Ntkmtl.Training;

namespace Ntkmtl.Problems.Tabular;

/// <summary>How one column becomes inputs of the network, fitted on the training rows.</summary>
/// <param name="Column">How the column was read.</param>
/// <param name="Scaling">For numbers and dates: one standardised input, which is 0 where the value is missing.</param>
/// <param name="Categories">For categories: an input for each of these. Any other category sets none of them.</param>
/// <param name="MarksMissing">Whether one more input says that the value is missing.</param>
internal sealed record InputEncoding(ColumnSpec Column, Scaling? Scaling, IReadOnlyList<string>? Categories, bool MarksMissing)
{
    public const int MostCategories = 256;

    /// <summary>In standard deviations. One wild cell would otherwise swamp a step or a prediction.</summary>
    public const double LargestInput = 10;

    [JsonIgnore]
    public int Width => (Categories?.Count ?? 1) + (MarksMissing ? 1 : 0);

    public static InputEncoding Fit(Column column, int[] rows)
    {
        bool marksMissing = rows.Any(column.IsMissing);
        if (column is NumericColumn numbers)
        {
            return new InputEncoding(column.Spec, Scaling.Fit(numbers, rows), null, marksMissing);
        }

        CategoricalColumn categories = column.AsCategories();
        var commonest = rows.Select(row => categories.Codes[row]).Where(code => code >= 0).CountBy(code => code)
            .OrderByDescending(count => count.Value).ThenBy(count => count.Key).Take(MostCategories).Select(count => count.Key);
        return new InputEncoding(column.Spec, null, [.. commonest.Order().Select(code => categories.Labels[code])], marksMissing);
    }

    /// <summary>For each label of a column, its place in <see cref="Categories"/>, or -1.</summary>
    public int[] Places(CategoricalColumn column)
    {
        var known = Categories!.Index().ToDictionary(category => Column.KeyOf(category.Item), category => category.Index);
        return [.. column.Labels.Select(label => known.GetValueOrDefault(Column.KeyOf(label), -1))];
    }
}

/// <summary>A mean and a standard deviation, which is 0 for a column that never varies.</summary>
internal sealed record Scaling(double Mean, double Deviation)
{
    public static Scaling None { get; } = new(0, 1);

    public static Scaling Fit(NumericColumn column, int[] rows)
    {
        double mean = 0, squares = 0;
        long count = 0;
        foreach (int row in rows)
        {
            double value = column[row];
            if (!double.IsNaN(value))
            {
                double gap = value - mean;
                mean += gap / ++count;
                squares += gap * (value - mean);
            }
        }

        if (!double.IsFinite(squares))
        {
            throw new InputException(
                $"Column {Names.Quote(column.Name)} has values too large to scale. " +
                $"Take their logarithm, or {TableSetting.Ignore} it.");
        }

        return new Scaling(mean, Math.Sqrt(squares / Math.Max(count, 1)));
    }
}
