using Onnx;

namespace Ntkmtl.Onnx.Graph;

/// <summary>Lists the nodes that the outputs reach, in an order in which they can run, and names them.</summary>
internal sealed class GraphWriter
{
    private readonly GraphProto graph = new();
    private readonly Dictionary<Node, string> names = [];
    private readonly Dictionary<TensorProto, string> constants = [];
    private readonly HashSet<string> taken = [];

    public static GraphProto Write(IReadOnlyList<Port> inputs, IReadOnlyList<Port> outputs)
    {
        var writer = new GraphWriter();
        writer.AddPorts(inputs, outputs);
        foreach (Node node in Reached(outputs).Except(inputs.Select(input => input.Node)).OrderBy(node => node.Serial))
        {
            writer.names[node] = node.Values is { } values ? writer.AddConstant(values) : writer.AddOperator(node);
        }

        // One value may be several outputs, or an input as well.
        foreach (Port output in outputs)
        {
            writer.graph.Node.Add(
                new NodeProto { OpType = "Identity", Input = { writer.names[output.Node] }, Output = { output.Name } });
        }

        return writer.graph;
    }

    private static HashSet<Node> Reached(IEnumerable<Port> outputs)
    {
        HashSet<Node> reached = [];
        Stack<Node?> pending = new(outputs.Select(output => output.Node));
        while (pending.TryPop(out Node? node))
        {
            if (node is not null && reached.Add(node))
            {
                node.Inputs.ToList().ForEach(pending.Push);
            }
        }

        return reached;
    }

    private void AddPorts(IReadOnlyList<Port> inputs, IReadOnlyList<Port> outputs)
    {
        if (inputs.Concat(outputs).FirstOrDefault(port => !taken.Add(port.Name)) is { } repeated)
        {
            throw new NotSupportedException($"Two of the file's inputs and outputs would be named '{repeated.Name}'.");
        }

        graph.Input.Add(inputs.Select(input => input.ToProto()));
        graph.Output.Add(outputs.Select(output => output.ToProto()));
        foreach (Port input in inputs)
        {
            names[input.Node] = input.Name;
        }
    }

    // Equal constants are stored once, so a layer that is called twice costs nothing more.
    private string AddConstant(TensorProto values)
    {
        if (!constants.TryGetValue(values, out string? name))
        {
            TensorProto named = values.Clone();
            constants[values] = named.Name = name = NewName("Constant");
            graph.Initializer.Add(named);
        }

        return name;
    }

    private string AddOperator(Node node)
    {
        string name = NewName(node.Operation);
        graph.Node.Add(new NodeProto
        {
            Name = name,
            OpType = node.Operation,
            Domain = node.Domain,
            Input = { node.Inputs.Select(input => input is null ? "" : names[input]) },
            Output = { name },
            Attribute = { node.Attributes },
        });
        return name;
    }

    private string NewName(string stem)
    {
        string name = $"{stem}_{taken.Count}";
        while (!taken.Add(name))
        {
            name += "_";
        }

        return name;
    }
}
