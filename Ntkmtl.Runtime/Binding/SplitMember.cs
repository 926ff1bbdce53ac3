using System.Collections;
using System.Diagnostics.CodeAnalysis;

namespace Ntkmtl.Binding;

internal enum Side
{
    Trunk,
    Head,
    Outside,
}

/// <summary>A labelled member: a module, a parameter, or null where an optional one is absent.</summary>
/// <param name="Name">The member's name.</param>
/// <param name="Side">Where it belongs.</param>
/// <param name="Component">Its value.</param>
/// <param name="Head">For a head's member, the head that owns it.</param>
internal sealed record SplitMember(string Name, Side Side, object? Component, string? Head = null)
{
    public IEnumerable<Parameter> Parameters => ParametersOf(Component);

    /// <summary>The elements of a TorchSharp list or dictionary, which may be more than it has registered.</summary>
    [DynamicDependency(nameof(ModuleDict<>.Values), typeof(ModuleDict<>))]
    [DynamicDependency(nameof(ParameterDict.Values), typeof(ParameterDict))]
    [UnconditionalSuppressMessage("Trimming", "IL2075", Justification = "The dependencies above keep the property.")]
    public static IEnumerable<object?> ElementsOf(object? component) => component switch
    {
        nn.Module and IEnumerable<object> list => list,

        // The dictionaries share no covariant interface, and their plain enumerator is not implemented.
        nn.Module and IEnumerable => component.GetType().GetProperty("Values")?.GetValue(component) as IEnumerable<object> ?? [],
        _ => [],
    };

    private static IEnumerable<Parameter> ParametersOf(object? component) => component switch
    {
        Parameter parameter => [parameter],
        Linear linear => linear.bias is null ? [linear.weight] : [linear.weight, linear.bias],
        IEnumerable and nn.Module container => container.parameters().Concat(ElementsOf(container).SelectMany(ParametersOf)),

        // A Sequential would compose a name for each parameter.
        Sequential layers when layers.GetType() == typeof(Sequential) =>
            Layers.In(layers).SelectMany(layer => layer.parameters()),
        nn.Module module => module.parameters(),
        _ => [],
    };
}
