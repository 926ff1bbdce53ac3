using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Google.Protobuf;
using Onnx;

namespace Ntkmtl.Onnx.Graph;

/// <summary>A graph with its metadata, which is written whole or not at all.</summary>
internal sealed class OnnxFile(string name, IReadOnlyList<Port> inputs, IReadOnlyList<Port> outputs)
{
    public const string TasksKey = "ntkmtl.tasks";

    /// <summary>Protocol buffers end at 2 GB. Some room is left for the nodes.</summary>
    public const long MostBytes = int.MaxValue - (16 << 20);

    private const int FormatVersion = 8;
    private const int Opset = 18;
    private const int MlOpset = 2;

    private static readonly JsonSerializerOptions Readable = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public Dictionary<string, JsonNode> Metadata { get; } = [];

    public void Save(string path)
    {
        ModelProto model = ToProto();
        string target = Path.GetFullPath(path), partial = $"{target}.{Path.GetRandomFileName()}.partial";
        if (Directory.Exists(target) || Path.EndsInDirectorySeparator(target))
        {
            throw new ArgumentException($"{path} is a folder. Give the name of a file, such as model.onnx.");
        }

        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(target)!);
            using (FileStream file = File.Create(partial))
            {
                model.WriteTo(file);
                file.Flush(flushToDisk: true);
            }

            File.Move(partial, target, overwrite: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            // The last is how .NET reports a limit on a file's size.
            string cause = error.Message.Replace(partial, target, StringComparison.Ordinal);
            throw new IOException($"{path} could not be written ({cause}).", error);
        }
        finally
        {
            if (File.Exists(partial))
            {
                File.Delete(partial);
            }
        }
    }

    private ModelProto ToProto()
    {
        GraphProto graph = GraphWriter.Write(inputs, outputs);
        graph.Name = name;
        if (graph.Initializer.Sum(values => (long)values.RawData.Length) > MostBytes)
        {
            throw new NotSupportedException($"The weights of {name} take more than 2 GB, the most that one ONNX file holds.");
        }

        var model = new ModelProto
        {
            IrVersion = FormatVersion,
            ProducerName = "Ntkmtl",
            ProducerVersion = typeof(OnnxFile).Assembly.GetName().Version!.ToString(3),
            Graph = graph,
            OpsetImport = { new OperatorSetIdProto { Version = Opset } },
        };
        if (graph.Node.Any(node => node.Domain == Node.MlDomain))
        {
            model.OpsetImport.Add(new OperatorSetIdProto { Domain = Node.MlDomain, Version = MlOpset });
        }

        foreach (var (key, value) in Metadata)
        {
            model.MetadataProps.Add(new StringStringEntryProto { Key = key, Value = value.ToJsonString(Readable) });
        }

        return model;
    }
}
