using Ntkmtl.Onnx.Graph;
using Ntkmtl.Onnx.Tracing;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Problems.Tabular.Embedded;
using Ntkmtl.Tables;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Export;

/// <summary>Writes the model of a run on a table as an ONNX file, with all that <c>predict</c> does around the network.</summary>
internal static class TableExport
{
    /// <param name="stored">The model.</param>
    /// <param name="path">The file.</param>
    /// <param name="note">Gets what the user should know.</param>
    public static ExportedFile Save(StoredTableModel stored, string path, Action<TableNote> note)
    {
        TableDesign design = stored.Design;
        var inputs = new ColumnInputs(design.Reading, note);
        Node rows = design.Embedded is null
            ? StandardEncoding.Describe(design.Inputs, inputs)
            : FeatureEncoding.Describe(design.Embedded.Columns, inputs);

        nn.Module model = stored.Model.Module;
        IEnumerable<nn.Module> networks = model is NetworkBlend ? model.children() : [model];
        TracedModel[] traced = [.. networks.Select(network => Trace(network, design, rows))];

        var outputs = new TargetOutputs(inputs, stored.Targets.Select(target => target.Name), note);
        foreach (var (task, target) in stored.Targets.Index())
        {
            Node[] ofNetworks = [.. traced.Select(network => network.OutputOf(target.Name))];
            outputs.Add(target, model is NetworkBlend ? Blend(ofNetworks, design.Embedded!, task) : ofNetworks[0]);
        }

        return ExportedFile.Save(model.GetType().Name, inputs, outputs, path);
    }

    // 0, 1 and 2 are codes of every column of categories, and no ramp is too steep to multiply them exactly.
    private static TracedModel Trace(nn.Module network, TableDesign design, Node rows)
    {
        using var scope = NewDisposeScope();
        int width = design.Embedded is null
            ? design.Inputs.Sum(input => input.Width)
            : EmbeddedDesign.Slots(design.Embedded.Columns).Count();
        Tensor example = (arange(3, float32).unsqueeze(1) + arange(width, float32)) % 3;
        return ModelTracer.Trace(network, example, sources: [rows], noise: Noise.None);
    }

    /// <summary>What <see cref="NetworkBlend"/> does for one task.</summary>
    private static Node Blend(Node[] outputs, EmbeddedDesign design, int task)
    {
        Node sum = outputs.Zip(design.Shares!, (output, shares) => (Output: output, Share: shares[task]))
            .Where(term => term.Share != 0)
            .Select(term => term.Output * Node.Float(term.Share))
            .Aggregate((total, term) => total + term);
        static Node? Limit(double value) => double.IsNaN(value) ? null : Node.Float(value);
        return sum.Then("Clip", Limit(design.Limits![task][0]), Limit(design.Limits[task][1]));
    }
}
