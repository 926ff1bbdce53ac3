using System.Text.Json.Nodes;
using Ntkmtl.Onnx.Graph;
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

    private readonly HashSet<string> taken = [.. inputs.Ports.Select(port => port.Name), .. targets];
    private readonly List<Port> answers = [], further = [];

    public IReadOnlyList<Port> Ports => [.. answers, .. further];

    public JsonArray Metadata { get; } = [];

    /// <param name="target">The target.</param>
    /// <param name="output">Its head's output, as [rows, 1] or [rows, classes].</param>
    public void Add(TargetEncoding target, Node output)
    {
        if (target.Kind == TargetKind.Regression)
        {
            AddNumber(target, output);
            return;
        }

        Node logits = target.Kind == TargetKind.Binary ? output.Then("Pad", Node.Vector(0L, 1, 0, 0)) : output;
        Node labels = Node.Texts(target.Labels).Gather(logits.Then("ArgMax").With("axis", 1).With("keepdims", 0), 0);
        JsonObject entry = AddAnswer(new Port(target.Name, labels, ElementType.String, [Port.Rows]), "category");
        entry["labels"] = new JsonArray([.. target.Labels.Select(label => JsonValue.Create(label))]);

        string name = $"{target.Name}_probabilities";
        while (!taken.Add(name))
        {
            name += "_";
        }

        entry["probabilities"] = name;
        further.Add(new Port(name, logits.Then("Softmax").With("axis", 1), ElementType.Float, [Port.Rows, target.Labels.Count]));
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
        string kind = target.Spec.Kind switch { ColumnKind.Date => "date", ColumnKind.Time => "time", _ => "number" };
        JsonObject entry = AddAnswer(new Port(target.Name, value.Cast(type), type, [Port.Rows]), kind);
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
