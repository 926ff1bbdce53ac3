namespace Ntkmtl.Onnx.Graph;

// The operators that many places need.
internal sealed partial class Node
{
    public const string MlDomain = "ai.onnx.ml";

    public static Node operator +(Node left, Node right) => left.Then("Add", right);

    public static Node operator -(Node left, Node right) => left.Then("Sub", right);

    public static Node operator *(Node left, Node right) => left.Then("Mul", right);

    public static Node operator /(Node left, Node right) => left.Then("Div", right);

    public static Node Concat(IEnumerable<Node> parts, long axis) => new Node("Concat", [.. parts]).With("axis", axis);

    /// <summary>Chooses between two values by this condition.</summary>
    public Node Where(Node whenTrue, Node whenFalse) => Then("Where", whenTrue, whenFalse);

    public Node Cast(ElementType type) => Then("Cast").With("to", (long)type);

    // Without allowzero, a size of 0 would mean "as before".
    public Node Reshape(params long[] shape) => Then("Reshape", Vector(shape)).With("allowzero", shape.Contains(0) ? 1 : 0);

    public Node Transpose(params IEnumerable<long> order) => Then("Transpose").With("perm", order);

    public Node Unsqueeze(long axis) => Then("Unsqueeze", Vector(axis));

    public Node Squeeze(long axis) => Then("Squeeze", Vector(axis));

    public Node Gather(Node indices, long axis) => Then("Gather", indices).With("axis", axis);

    public Node Slice(long axis, long start, long end) => Then("Slice", Vector(start), Vector(end), Vector(axis));

    public Node Reduce(string operation, long[] axes, bool keep) => Then(operation, Vector(axes)).With("keepdims", keep ? 1 : 0);

    /// <summary>Turns strings into the int64 codes of a table, and any other string into the fallback.</summary>
    public Node LookUp(IReadOnlyDictionary<string, long> codes, long fallback) =>
        new Node("LabelEncoder", [this]) { Domain = MlDomain }
            .With("keys_strings", codes.Keys).With("values_int64s", codes.Values).With("default_int64", fallback);
}
