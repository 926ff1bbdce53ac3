using Ntkmtl.Onnx.Graph;

namespace Ntkmtl.Onnx.Tracing;

/// <summary>A model as a graph. It holds no tensors.</summary>
internal sealed record TracedModel(IReadOnlyList<Port> Inputs, IReadOnlyList<TracedOutput> Outputs)
{
    public Node OutputOf(string task) => Outputs.Single(output => output.Tasks.Contains(task)).Port.Node;
}

/// <summary>One tensor of <c>Outputs</c>, with its task, a task for each of its columns, or none.</summary>
internal sealed record TracedOutput(Port Port, IReadOnlyList<string> Tasks, bool HasTaskPerColumn);
