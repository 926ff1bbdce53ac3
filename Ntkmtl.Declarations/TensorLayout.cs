using System.Collections.Immutable;
using Microsoft.CodeAnalysis;

namespace Ntkmtl.Declarations;

internal enum LayoutKind
{
    Single,
    Tuple,
    Record,
    List,
}

/// <summary>How a type holds its tensors. The runtime sees each such type as a flat list.</summary>
/// <param name="Kind">Which sort of type it is.</param>
/// <param name="Type">The type.</param>
/// <param name="Elements">The names of a tuple's or record's tensors, in order.</param>
internal sealed record TensorLayout(LayoutKind Kind, ITypeSymbol Type, ImmutableArray<string> Elements)
{
    public bool HasNamedElements => Kind is LayoutKind.Tuple or LayoutKind.Record;

    /// <summary>Whether generated code can make a value of the type from its tensors.</summary>
    public bool CanBeRebuilt => Kind != LayoutKind.List || Type is IArrayTypeSymbol ||
        (Type.ContainingNamespace?.ToDisplayString(), Type.Name) is
            ("System.Collections.Generic", "IReadOnlyList" or "List") or
            ("System.Collections.Immutable", "ImmutableArray" or "ImmutableList");

    /// <summary>Null for a type that is not a tensor, or a tuple, list or positional record of them.</summary>
    public static TensorLayout? Of(ITypeSymbol type) => type switch
    {
        _ when type.IsTensor() => new(LayoutKind.Single, type, []),
        INamedTypeSymbol { IsTupleType: true } tuple when tuple.TupleElements.All(element => element.Type.IsTensor()) =>
            new(LayoutKind.Tuple, type, [.. tuple.TupleElements.Select(element => element.Name)]),
        _ when type.ListElement().IsTensor() => new(LayoutKind.List, type, []),
        INamedTypeSymbol { IsAbstract: false } record => OfRecord(record),
        _ => null,
    };

    /// <summary>The layout of a parameter's type, if these tensors can be passed to it.</summary>
    public TensorLayout? PassedAs(ITypeSymbol parameter)
    {
        if (Of(parameter) is not { CanBeRebuilt: true } other || other.Kind != Kind)
        {
            return null;
        }

        bool fits = Kind == LayoutKind.Record ? SymbolFacts.Same(Type, parameter) : Elements.Length == other.Elements.Length;
        return fits ? other : null;
    }

    private static TensorLayout? OfRecord(INamedTypeSymbol type)
    {
        // A record struct of another assembly does not show as a record.
        if (!type.IsRecord && !(type.IsValueType && type.GetMembers("Deconstruct").Any()))
        {
            return null;
        }

        ISymbol[] members = [.. type.WithBases().SelectMany(owner => owner.GetMembers()).Where(member => !member.IsStatic)];
        bool IsKept(IParameterSymbol parameter) => parameter is { RefKind: RefKind.None } && parameter.Type.IsTensor() &&
            members.Any(member => member.Name == parameter.Name && member.ValueType().IsTensor() && IsOpen(member));
        IMethodSymbol? constructor = type.InstanceConstructors
            .Where(each => IsOpen(each) && !each.Parameters.IsEmpty && each.Parameters.All(IsKept))
            .OrderByDescending(each => each.Parameters.Length)
            .FirstOrDefault();
        if (constructor is null)
        {
            return null;
        }

        // Whatever else can be set would be lost when the record is rebuilt from its tensors.
        ImmutableArray<string> elements = [.. constructor.Parameters.Select(parameter => parameter.Name)];
        bool holdsMore = members.Any(member => IsSettable(member) && !elements.Contains(member.Name));
        return holdsMore ? null : new(LayoutKind.Record, type, elements);
    }

    private static bool IsOpen(ISymbol member) => member.DeclaredAccessibility is Accessibility.Public or Accessibility.Internal;

    private static bool IsSettable(ISymbol member) =>
        member is IPropertySymbol { SetMethod: not null } or IFieldSymbol { IsReadOnly: false, AssociatedSymbol: null };
}
