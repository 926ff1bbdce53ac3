using System.Text.Json.Serialization;
using Ntkmtl.Models.Embedded;
using Ntkmtl.Tables;

namespace Ntkmtl.Problems.Tabular.Embedded;

/// <summary>The inputs and the layers of a model with embeddings. Checkpoints store this.</summary>
/// <param name="Columns">The input columns.</param>
/// <param name="Networks">One network, or those of a blend.</param>
internal sealed record EmbeddedDesign(IReadOnlyList<ColumnFeatures> Columns, IReadOnlyList<EmbeddedShape> Networks)
{
    /// <summary>For a blend: by network and target, its share of the output. A target's shares sum to 1.</summary>
    public IReadOnlyList<double[]>? Shares { get; init; }

    /// <summary>For a blend: by target, the least and the greatest output, or NaN where there is no such limit.</summary>
    public IReadOnlyList<double[]>? Limits { get; init; }

    [JsonIgnore]
    public EmbeddedInputs Inputs => new(
        Columns.Sum(column => column.Features.Count(feature => feature.IsEmbedded)),
        Columns.Sum(column => column.Features.Count(feature => !feature.IsEmbedded)),
        [.. Slots(Columns).Where(slot => slot.Feature is null).Select(slot => Codes(Columns[slot.Column]))]);

    /// <summary>What each place of an encoded row holds: a feature of a column, or with null, its category's code.</summary>
    public static IEnumerable<(int Column, Feature? Feature)> Slots(IReadOnlyList<ColumnFeatures> columns) =>
        columns.Index().SelectMany(column => column.Item.Features, (column, feature) => (column.Index, (Feature?)feature))
            .OrderBy(slot => !slot.Item2!.IsEmbedded)
            .Concat(columns.Index().Where(column => column.Item.Categories is { Count: > 0 })
                .Select(column => (column.Index, (Feature?)null)));

    public static EmbeddedDesign Fit(TableData data, int[] training, IReadOnlyList<EmbeddedShape> networks)
    {
        var design = new EmbeddedDesign([.. data.Inputs.Select(column => ColumnFeatures.Fit(column, training))], networks);
        bool Varies(ColumnFeatures column) =>
            column.Features.Count > 0 || column.Categories is { Count: > 1 } || column is { Categories.Count: 1, HadGaps: true };
        if (!design.Columns.Any(Varies))
        {
            string names = Names.List([.. data.Inputs.Select(column => column.Name)]);
            throw data.Bad(
                $"there is nothing to learn from: in the training rows, each of {names} has one value, or text that never " +
                $"repeats. Add other columns, or name fewer in {TableSetting.Ignore}.");
        }

        return design;
    }

    private static int Codes(ColumnFeatures column) => ColumnFeatures.FirstCategoryCode + column.Categories!.Count;
}
