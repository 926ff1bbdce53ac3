using Google.Protobuf;
using Onnx;
using static Onnx.AttributeProto.Types;

namespace Ntkmtl.Onnx.Graph;

/// <summary>An operator's result, a constant or an input. It belongs to no file: a file holds what its outputs reach.</summary>
internal sealed partial class Node
{
    private static long made;

    private Node(string operation, Node?[] inputs) => (Operation, Inputs) = (operation, inputs);

    /// <summary>Greater than that of each of its inputs.</summary>
    public long Serial { get; } = Interlocked.Increment(ref made);

    public string Operation { get; }

    public string Domain { get; private init; } = "";

    /// <summary>Null stands for an optional input that is left out.</summary>
    public IReadOnlyList<Node?> Inputs { get; }

    public List<AttributeProto> Attributes { get; } = [];

    /// <summary>The values, if it is a constant.</summary>
    public TensorProto? Values { get; private init; }

    /// <summary>A placeholder for an input.</summary>
    public static Node Input() => new("Input", []);

    /// <summary>Makes an operator of this node and then the others.</summary>
    public Node Then(string operation, params Node?[] others)
    {
        // ONNX Runtime 1.24 crashes on a layer norm whose last input is listed as absent.
        int given = Array.FindLastIndex(others, other => other is not null) + 1;
        return new Node(operation, [this, .. others[..given]]);
    }

    public Node With(string name, long value) => With(new() { Name = name, Type = AttributeType.Int, I = value });

    public Node With(string name, double value) => With(new() { Name = name, Type = AttributeType.Float, F = (float)value });

    public Node With(string name, string value) =>
        With(new() { Name = name, Type = AttributeType.String, S = ByteString.CopyFromUtf8(value) });

    public Node With(string name, IEnumerable<long> values) =>
        With(new() { Name = name, Type = AttributeType.Ints, Ints = { values } });

    private Node With(string name, IEnumerable<string> values) =>
        With(new() { Name = name, Type = AttributeType.Strings, Strings = { values.Select(ByteString.CopyFromUtf8) } });

    private Node With(AttributeProto attribute)
    {
        Attributes.Add(attribute);
        return this;
    }
}
