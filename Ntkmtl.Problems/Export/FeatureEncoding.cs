using Ntkmtl.Onnx.Graph;
using Ntkmtl.Problems.Tabular.Embedded;
using Ntkmtl.Tables;

namespace Ntkmtl.Problems.Export;

/// <summary>What <see cref="FeatureEncoder"/> does, as a graph.</summary>
internal static class FeatureEncoding
{
    /// <summary>Adds the columns to the file's inputs, and gives the encoded rows.</summary>
    public static Node Describe(IReadOnlyList<ColumnFeatures> columns, ColumnInputs inputs)
    {
        Dictionary<int, NumberInput> numbers = [];
        Dictionary<int, Node> codes = [];
        foreach (var (index, column) in columns.Index())
        {
            if (column.Categories is { } labels)
            {
                var numbering =
                    new CategoryCodes(ColumnFeatures.FirstCategoryCode, column.MissingCode, ColumnFeatures.UnknownCode);
                codes[index] = inputs.AddCategories(column.Column, labels, numbering);
            }
            else
            {
                Feature? value = column.Features.FirstOrDefault(feature => feature.Part == FeaturePart.Value);
                numbers[index] = inputs.AddNumbers(column.Column, value?.Centre ?? 0, value?.Scale ?? 0);
            }
        }

        var rows = new SideBySide();
        var groups = EmbeddedDesign.Slots(columns).Index()
            .GroupBy(slot => (slot.Item.Feature?.Part, IsTime: columns[slot.Item.Column].Column.Kind == ColumnKind.Time));
        foreach (var alike in groups)
        {
            int[] sources = [.. alike.Select(slot => slot.Item.Column)];
            Node block = alike.Key.Part is null
                ? Node.Concat(sources.Select(column => codes[column]), 1).Cast(ElementType.Float)
                : Encode(
                    NumberInput.Matrix(sources.Select(column => numbers[column])),
                    [.. alike.Select(slot => slot.Item.Feature!)],
                    alike.Key.IsTime);
            rows.Add(block, alike.Select(slot => slot.Index));
        }

        return rows.Join();
    }

    /// <summary>
    /// <see cref="Feature.Encode"/> for features of one part. It stays in double to the end as that does, since a steep ramp in
    /// the network would magnify another rounding.
    /// </summary>
    private static Node Encode(Node cells, Feature[] features, bool isTime)
    {
        FeaturePart part = features[0].Part;
        Node isGap = cells.Cast(ElementType.Float).Then("IsNaN");
        Node taken = part == FeaturePart.Missing
            ? isGap.Cast(ElementType.Double)
            : CalendarParts.Extract(part, isGap.Where(Node.Scalar(0.0), cells), isTime);
        Node centred = taken - Node.Vector(features.Select(feature => feature.Centre));
        Node scaled = (centred / Node.Vector(features.Select(feature => feature.Scale)))
            .Then("Clip", Node.Scalar(-Feature.Farthest), Node.Scalar(Feature.Farthest));
        Node length = (Node.Scalar(1.0) + (scaled * scaled / Node.Scalar(Feature.Bound * Feature.Bound))).Then("Sqrt");
        Node encoded = (scaled / length).Cast(ElementType.Float);
        return part == FeaturePart.Missing ? encoded : isGap.Where(Node.Float(0), encoded);
    }
}
