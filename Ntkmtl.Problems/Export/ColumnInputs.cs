using System.Text.Json.Nodes;
using Ntkmtl.Onnx.Graph;
using Ntkmtl.Problems.Pictures;
using Ntkmtl.Problems.Pictures.Files;
using Ntkmtl.Tables;
using Ntkmtl.Tables.Cells;

namespace Ntkmtl.Problems.Export;

/// <summary>The file's input for each column of a table, read as <c>predict</c> reads its cells.</summary>
/// <param name="reading">How the training file was read.</param>
/// <param name="note">Gets what the user should know.</param>
internal sealed class ColumnInputs(TableOptions reading, Action<TableNote> note)
{
    public const string MetadataKey = "ntkmtl.columns";

    /// <summary>The share of a column's spread by which float may move its values.</summary>
    private const double Rounding = 1e-4;

    private readonly MissingValues missing = new(reading.Missing, reading.FirstRules);

    public List<Port> Ports { get; } = [];

    public JsonArray Metadata { get; } = [];

    /// <summary>Adds an input of numbers, dates or times, whose training values lie within about a spread of a centre.</summary>
    public NumberInput AddNumbers(ColumnSpec column, double centre, double spread)
    {
        bool isDate = column.Kind == ColumnKind.Date;
        bool isBlurred = !isDate && column.Float64 == true && Precision.FloatBlurs(centre, spread, Rounding);
        if (isBlurred)
        {
            note(new($"The input {Names.Quote(column.Name)} is a double, since a float would blur its values."));
        }

        ElementType type = isDate || isBlurred ? ElementType.Double : ElementType.Float;
        JsonObject entry = Add(column, type);
        if (column.Unit is not null)
        {
            entry["unit"] = column.Unit;
        }

        Node Constant(double value) => type == ElementType.Double ? Node.Scalar(value) : Node.Float(value);
        Node values = MissingCodes(column).Aggregate(
            Ports[^1].Node, (cells, code) => cells.Then("Equal", Constant(code)).Where(Constant(double.NaN), cells));
        return new NumberInput(values, type);
    }

    /// <summary>Adds an input of text, and gives its int64 codes as [rows, 1].</summary>
    /// <param name="column">The column.</param>
    /// <param name="categories">The categories that the model knows.</param>
    /// <param name="codes">How they are numbered.</param>
    public Node AddCategories(ColumnSpec column, IReadOnlyList<string> categories, CategoryCodes codes)
    {
        Add(column, ElementType.String)["categories"] = new JsonArray([.. categories.Select(label => JsonValue.Create(label))]);
        Dictionary<string, long> table = Spellings.Codes(column, categories, reading, codes);
        return Ports[^1].Node.LookUp(table, codes.Unknown).Unsqueeze(1);
    }

    /// <summary>Adds an input of red, green and blue levels, as [rows, height, width, 3] for any height and width.</summary>
    /// <param name="photo">The column.</param>
    /// <param name="size">The size that the network sees.</param>
    public Node AddPhotos(PhotoEncoding photo, PictureSize size)
    {
        JsonObject entry = Add(photo.Column, ElementType.Byte, Port.Varying, Port.Varying, 3);
        (entry["width"], entry["height"]) = (size.Width, size.Height);
        entry["deep_grey"] = new JsonObject { ["black"] = photo.DeepGrey.Black, ["white"] = photo.DeepGrey.White };
        return Ports[^1].Node;
    }

    private JsonObject Add(ColumnSpec column, ElementType type, params long[] cellShape)
    {
        string kind = column.Kind switch
        {
            _ when type == ElementType.Byte => "picture",
            _ when type == ElementType.String => "category",
            ColumnKind.Date => "date",
            ColumnKind.Time => "time",
            _ => "number",
        };
        var entry = new JsonObject { ["name"] = column.Name, ["kind"] = kind };
        Ports.Add(new Port(column.Name, Node.Input(), type, [Port.Rows, .. cellShape]));
        Metadata.Add((JsonNode)entry);
        return entry;
    }

    /// <summary>The values, such as -999, that training took for missing.</summary>
    private IEnumerable<double> MissingCodes(ColumnSpec column)
    {
        double Value(string text) => column.Kind switch
        {
            ColumnKind.Date => DateText.Read(text).In(column.DateOrder ?? DateOrder.Dmy),
            ColumnKind.Time => ClockText.Read(text),
            _ => Number(NumberText.Read(text)),
        };

        // A file's own decimal mark does not change what the option means.
        double Number(NumberText number) => missing.Matches(number.Point) ? number.Point : number.Comma;
        return reading.Missing.Select(text => Names.Tidy(text)).Where(text => text.Length > 0)
            .Select(Value).Where(double.IsFinite).Distinct();
    }
}

/// <summary>A column's values as [rows], with NaN where they are missing.</summary>
internal sealed record NumberInput(Node Values, ElementType Type)
{
    /// <summary>The columns side by side, as double.</summary>
    public static Node Matrix(IEnumerable<NumberInput> columns)
    {
        var matrix = new SideBySide();
        foreach (var ofOneType in columns.Index().GroupBy(column => column.Item.Type))
        {
            Node block = Node.Concat(ofOneType.Select(column => column.Item.Values.Unsqueeze(1)), 1);
            matrix.Add(block.Cast(ElementType.Double), ofOneType.Select(column => column.Index));
        }

        return matrix.Join();
    }
}
