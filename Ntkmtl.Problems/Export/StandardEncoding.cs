using Ntkmtl.Onnx.Graph;
using Ntkmtl.Problems.Tabular;

namespace Ntkmtl.Problems.Export;

/// <summary>What <see cref="InputEncoder"/> does, as a graph.</summary>
internal static class StandardEncoding
{
    /// <summary>Adds the columns to the file's inputs, and gives the encoded rows.</summary>
    public static Node Describe(IReadOnlyList<InputEncoding> encodings, ColumnInputs inputs)
    {
        List<Placed<NumberInput>> numbers = [];
        List<Placed<Node>> categories = [];
        int start = 0;
        foreach (InputEncoding encoding in encodings)
        {
            if (encoding.Categories is { } labels)
            {
                var codes = new CategoryCodes(First: 0, Missing: encoding.MarksMissing ? labels.Count : -1, Unknown: -1);
                categories.Add(new(inputs.AddCategories(encoding.Column, labels, codes), encoding, start));
            }
            else
            {
                var (mean, deviation) = encoding.Scaling!;
                numbers.Add(new(inputs.AddNumbers(encoding.Column, mean, deviation), encoding, start));
            }

            start += encoding.Width;
        }

        var rows = new SideBySide();
        AddNumbers(rows, numbers);
        AddCategories(rows, categories);
        return rows.Join();
    }

    private static void AddNumbers(SideBySide rows, List<Placed<NumberInput>> columns)
    {
        // A column that never varied is always 0.
        static double Divisor(Scaling scaling) => scaling.Deviation > 0 ? scaling.Deviation : double.PositiveInfinity;
        Scaling[] scalings = [.. columns.Select(column => column.Encoding.Scaling!)];
        Node values = NumberInput.Matrix(columns.Select(column => column.Input));
        Node centred = values - Node.Vector(scalings.Select(scaling => scaling.Mean));
        Node scaled = (centred / Node.Vector(scalings.Select(Divisor))).Cast(ElementType.Float);
        Node clipped = scaled.Then("IsNaN").Where(Node.Float(0), scaled)
            .Then("Clip", Node.Float(-InputEncoding.LargestInput), Node.Float(InputEncoding.LargestInput));
        rows.Add(clipped, columns.Select(column => column.Start));

        var marked = columns.Index().Where(column => column.Item.Encoding.MarksMissing).ToList();
        Node cells = values.Gather(Node.Vector(marked.Select(column => (long)column.Index)), 1).Cast(ElementType.Float);
        rows.Add(cells.Then("IsNaN").Cast(ElementType.Float), marked.Select(column => column.Item.Start + 1));
    }

    // Each place is 1 where its column has its code. The mark of a gap is the code after the last category.
    private static void AddCategories(SideBySide rows, List<Placed<Node>> columns)
    {
        var places = (
            from column in columns.Index()
            from code in Enumerable.Range(0, column.Item.Encoding.Width)
            select (Column: (long)column.Index, Code: (long)code, Place: column.Item.Start + code)).ToList();
        Node codes = Node.Concat(columns.Select(column => column.Input), 1).Gather(Node.Vector(places.Select(p => p.Column)), 1);
        Node isSet = codes.Then("Equal", Node.Vector(places.Select(place => place.Code)));
        rows.Add(isSet.Cast(ElementType.Float), places.Select(place => place.Place));
    }

    /// <summary>A column's input, with the first of its places in an encoded row.</summary>
    private sealed record Placed<T>(T Input, InputEncoding Encoding, int Start);
}
