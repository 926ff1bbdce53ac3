using System.Text.Json.Nodes;
using Ntkmtl.Onnx.Graph;
using Ntkmtl.Onnx.Tracing;

namespace Ntkmtl.Onnx;

/// <summary>Writes a model as an ONNX file, which runs without libtorch.</summary>
public static class OnnxExport
{
    /// <summary>
    /// Saves the model as it answers in evaluation mode, and leaves it as it was. The file's input is named <c>input</c>, and
    /// each output as its property of <c>Outputs</c>. If anything fails, the path keeps what it had.
    /// </summary>
    /// <param name="model">An annotated model, or any module from one tensor to one, whose output is <c>output</c>.</param>
    /// <param name="exampleInput">
    /// A batch that the model accepts. The file takes any number of rows, and fixes the other sizes. The tensors of a tuple
    /// or record become <c>input1</c>, <c>input2</c> and so on.
    /// </param>
    /// <param name="path">The file to write or replace.</param>
    /// <param name="tasks">The tasks or outputs to keep, by name. By default all are kept.</param>
    /// <exception cref="NotSupportedException">A member, which the message names, cannot be exported exactly.</exception>
    /// <exception cref="ArgumentException">The example does not suit the model, or a task is unknown.</exception>
    public static void Save<TInput>(nn.Module model, TInput exampleInput, string path, IEnumerable<string>? tasks = null)
        where TInput : notnull
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(exampleInput);
        ArgumentException.ThrowIfNullOrWhiteSpace(path);

        TracedModel traced = ModelTracer.Trace(model, exampleInput, tasks?.ToArray());
        var file = new OnnxFile(model.GetType().Name, traced.Inputs, [.. traced.Outputs.Select(output => output.Port)]);
        file.Metadata[OnnxFile.TasksKey] = new JsonArray([.. traced.Outputs.SelectMany(TaskEntries)]);
        file.Save(path);
    }

    private static IEnumerable<JsonObject> TaskEntries(TracedOutput output)
    {
        foreach (var (column, task) in output.Tasks.Index())
        {
            var entry = new JsonObject { ["name"] = task, ["output"] = output.Port.Name };
            if (output.HasTaskPerColumn)
            {
                entry["column"] = column;
            }

            yield return entry;
        }
    }
}
