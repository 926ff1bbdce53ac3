using Ntkmtl.Onnx.Graph;
using Ntkmtl.Onnx.Tracing;
using Ntkmtl.Problems.Tabular;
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
        Node rows = StandardEncoding.Describe(design.Inputs, inputs);
        using Tensor example = zeros(2, design.Inputs.Sum(input => input.Width));
        TracedModel traced = ModelTracer.Trace(stored.Model.Module, example, sources: [rows]);

        var outputs = new TargetOutputs(inputs, stored.Targets.Select(target => target.Name), note);
        foreach (TargetEncoding target in stored.Targets)
        {
            outputs.Add(target, traced.OutputOf(target.Name));
        }

        return ExportedFile.Save(stored.Model.Module.GetType().Name, inputs, outputs, path);
    }
}
