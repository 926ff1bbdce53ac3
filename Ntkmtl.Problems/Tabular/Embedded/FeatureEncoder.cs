using Ntkmtl.Tables;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Tabular.Embedded;

/// <summary>Encodes rows for a network with embeddings: the numbers to embed, then the other numbers, then the codes.</summary>
internal sealed class FeatureEncoder : IRowEncoder
{
    private readonly Table table;
    private readonly Source[] sources;
    private readonly (Source Source, Feature? Feature)[] slots;

    public FeatureEncoder(Table table, IReadOnlyList<ColumnFeatures> columns)
    {
        this.table = table;
        sources = [.. columns.Select(features => Source.Of(table[features.Column.Name], features))];
        slots = [.. EmbeddedDesign.Slots(columns).Select(slot => (sources[slot.Column], slot.Feature))];
    }

    public IEnumerable<(string Name, long[] Places)> Columns =>
        from slot in slots.Index()
        group (long)slot.Index by slot.Item.Source.Column.Name into places
        select (places.Key, places.ToArray());

    public Tensor Encode(ReadOnlySpan<int> rows)
    {
        float[] values = new float[checked(rows.Length * slots.Length)];
        foreach (var (place, (source, feature)) in slots.Index())
        {
            for (int i = 0; i < rows.Length; i++)
            {
                values[(i * slots.Length) + place] =
                    feature?.Encode(source.Column.Kind, ((NumericColumn)source.Column)[rows[i]]) ?? source.Code(rows[i]);
            }
        }

        return tensor(values, [rows.Length, slots.Length]);
    }

    public IEnumerable<string> Warnings() =>
    [
        .. InputWarnings.UnknownCategories(sources.Select(source => (source.Column, source.Places))),
        .. InputWarnings.NewGaps(
            table, sources.Where(source => !source.Features.HadGaps).Select(source => source.Column), "the training median"),
    ];

    private sealed record Source(Column Column, ColumnFeatures Features, int[] Places)
    {
        public static Source Of(Column column, ColumnFeatures features)
        {
            CategoricalColumn? categories = features.Categories is null ? null : column.AsCategories();
            return new Source(categories ?? column, features, categories is null ? [] : features.Places(categories));
        }

        public int Code(int row) => ((CategoricalColumn)Column).Codes[row] switch
        {
            < 0 => Features.MissingCode,
            var code when Places[code] < 0 => ColumnFeatures.UnknownCode,
            var code => ColumnFeatures.FirstCategoryCode + Places[code],
        };
    }
}
