using Ntkmtl.Onnx.Graph;

namespace Ntkmtl.Problems.Export;

/// <summary>The names in a file that has been written.</summary>
internal sealed record ExportedFile(IReadOnlyList<string> Inputs, IReadOnlyList<string> Outputs)
{
    public static ExportedFile Save(string name, ColumnInputs inputs, TargetOutputs outputs, string path)
    {
        var file = new OnnxFile(name, inputs.Ports, outputs.Ports);
        file.Metadata[ColumnInputs.MetadataKey] = inputs.Metadata;
        file.Metadata[OnnxFile.TasksKey] = outputs.Metadata;
        file.Save(path);
        return new ExportedFile([.. inputs.Ports.Select(port => port.Name)], [.. outputs.Ports.Select(port => port.Name)]);
    }
}
