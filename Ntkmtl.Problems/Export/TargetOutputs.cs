using System.Text.Json.Nodes;
using Ntkmtl.Onnx.Graph;
using Ntkmtl.Problems.Pictures.Files;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Tables;

namespace Ntkmtl.Problems.Export;

/// <summary>The file's output for each target, in its own unit or as its label, followed by the probabilities.</summary>
/// <param name="inputs">The file's inputs, whose names are taken.</param>
/// <param name="targets">The names of all targets.</param>
/// <param name="note">Gets what the user should know.</param>
internal sealed class TargetOutputs(ColumnInputs inputs, IEnumerable<string> targets, Action<TableNote> note)
{
    /// <summary>The share of a target's spread by which float may move its answers.</summary>
    private const double Rounding = 1e-3;

    private static readonly long[] PictureShape = [Port.Rows, Port.Varying, Port.Varying];

    private readonly HashSet<string> taken = [.. inputs.Ports.Select(port => port.Name), .. targets];
    private readonly List<Port> answers = [], further = [];

    public IReadOnlyList<Port> Ports => [.. answers, .. further];

    public JsonArray Metadata { get; } = [];

    /// <param name="target">A target of any kind but a mask.</param>
    /// <param name="output">Its head's output, as [rows, 1], [rows, classes] or, for a map, [rows, 1, height, width].</param>
    public void Add(TargetEncoding target, Node output)
    {
        if (target.Kind is TargetKind.Regression or TargetKind.Map)
        {
            AddNumber(target, output);
            return;
        }

        Node logits = target.Kind == TargetKind.Binary ? output.Then("Pad", Node.Vector(0L, 1, 0, 0)) : output;
        Node labels = Node.Texts(target.Labels).Gather(logits.Then("ArgMax").With("axis", 1).With("keepdims", 0), 0);
        JsonObject entry = AddAnswer(new Port(target.Name, labels, ElementType.String, [Port.Rows]), "category");
        AddProbabilities(target, entry, logits);
    }

    /// <param name="target">The target.</param>
    /// <param name="pixels">Its answer, as int64 at the photos' size.</param>
    /// <param name="logits">Its head's output.</param>
    /// <param name="size">The size of that output.</param>
    public void AddMask(TargetEncoding target, Node pixels, Node logits, PictureSize size)
    {
        JsonObject entry = AddAnswer(new Port(target.Name, pixels, ElementType.Int64, PictureShape), "mask");
        AddProbabilities(target, entry, logits, size.Height, size.Width);
    }

    private void AddProbabilities(TargetEncoding target, JsonObject entry, Node logits, params long[] extent)
    {
        string name = $"{target.Name}_probabilities";
        while (!taken.Add(name))
        {
            name += "_";
        }

        entry["labels"] = new JsonArray([.. target.Labels.Select(label => JsonValue.Create(label))]);
        entry["probabilities"] = name;
        Node shares = logits.Then("Softmax").With("axis", 1);
        further.Add(new Port(name, shares, ElementType.Float, [Port.Rows, target.Labels.Count, .. extent]));
    }

    private void AddNumber(TargetEncoding target, Node output)
    {
        var (mean, deviation) = target.Scaling;
        bool isBlurred = Precision.FloatBlurs(mean, deviation, Rounding);
        if (isBlurred)
        {
            note(new($"The output {Names.Quote(target.Name)} is a double, since a float would blur its values."));
        }

        ElementType type = isBlurred ? ElementType.Double : ElementType.Float;
        Node value = (output.Squeeze(1).Cast(ElementType.Double) * Node.Scalar(deviation)) + Node.Scalar(mean);
        bool isMap = target.Kind == TargetKind.Map;
        string kind = target.Spec.Kind switch
        {
            _ when isMap => "map",
            ColumnKind.Date => "date",
            ColumnKind.Time => "time",
            _ => "number",
        };
        JsonObject entry = AddAnswer(new Port(target.Name, value.Cast(type), type, isMap ? PictureShape : [Port.Rows]), kind);
        if (target.Spec.Unit is { } unit)
        {
            entry["unit"] = unit;
        }
    }

    private JsonObject AddAnswer(Port port, string kind)
    {
        var entry = new JsonObject { ["name"] = port.Name, ["output"] = port.Name, ["kind"] = kind };
        answers.Add(port);
        Metadata.Add((JsonNode)entry);
        return entry;
    }
}
