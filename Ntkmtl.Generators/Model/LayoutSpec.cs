using Ntkmtl.Declarations;

namespace Ntkmtl.Generators.Model;

/// <summary>Converts between a user's type and the flat list of tensors that the runtime sees.</summary>
/// <param name="Kind">Which sort of type it is.</param>
/// <param name="Type">The type.</param>
/// <param name="Members">The members that hold a tuple's or record's tensors.</param>
internal sealed record LayoutSpec(LayoutKind Kind, string Type, EquatableArray<string> Members)
{
    public static readonly LayoutSpec Single = new(LayoutKind.Single, CSharpText.Tensor, []);

    public static LayoutSpec Of(TensorLayout? layout)
    {
        if (layout is null or { Kind: LayoutKind.Single })
        {
            return Single;
        }

        string Member(string name, int i) => layout.Kind == LayoutKind.Tuple ? $"Item{i + 1}" : CSharpText.Identifier(name);
        return new(layout.Kind, CSharpText.Type(layout.Type), [.. layout.Elements.Select(Member)]);
    }

    /// <summary>The body of a lambda that returns a value's tensors. It may declare a local of the given name.</summary>
    public string Flatten(string value, string local) => Kind switch
    {
        LayoutKind.Single => $"[{value}]",
        LayoutKind.List => value,
        _ => $"{{ var {local} = {value}; return [{string.Join(", ", Members.Select(member => $"{local}.{member}"))}]; }}",
    };

    /// <summary>An expression that makes the type from a list of tensors.</summary>
    public string Rebuild(string tensors)
    {
        string elements = string.Join(", ", Members.Select((_, i) => $"{tensors}[{i}]"));
        return Kind switch
        {
            LayoutKind.Single => $"{tensors}[0]",
            LayoutKind.List => $"({Type})[.. {tensors}]",
            LayoutKind.Tuple when Members.Count == 1 => $"global::System.ValueTuple.Create({elements})",
            LayoutKind.Tuple => $"({elements})",
            _ => $"new {Type.TrimEnd('?')}({elements})",
        };
    }
}
