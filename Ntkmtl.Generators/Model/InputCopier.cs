using Microsoft.CodeAnalysis;
using Ntkmtl.Declarations;

namespace Ntkmtl.Generators.Model;

/// <summary>
/// Writes the expression that rebuilds a model's input with <c>map</c> applied to each tensor, for methods that evaluate a
/// batch again later. Every result is null for a type that it cannot rebuild.
/// </summary>
internal sealed class InputCopier(INamedTypeSymbol model)
{
    private const string Linq = "global::System.Linq.Enumerable";

    /// <summary>Also ends the descent into a type that contains itself.</summary>
    private const int DeepestNesting = 4;

    public string? CopyAll(ITypeSymbol[] inputs) =>
        inputs.Length == 1 ? Copy("input", inputs[0], 0) : CopyTuple("input", inputs, 0);

    private static string? Join(IEnumerable<string?> parts) =>
        parts.ToArray() is var all && all.Contains(null) ? null : string.Join(", ", all);

    private string? Copy(string value, ITypeSymbol type, int depth)
    {
        if (type.IsUnmanagedType || type.SpecialType == SpecialType.System_String)
        {
            return value;
        }

        if (depth > DeepestNesting)
        {
            return null;
        }

        if (type.NullableAnnotation == NullableAnnotation.Annotated)
        {
            string? present = type is INamedTypeSymbol { IsValueType: true, TypeArguments: [var underlying] }
                ? Copy(value + ".Value", underlying, depth + 1)
                : Copy(value, type.WithNullableAnnotation(NullableAnnotation.NotAnnotated), depth);
            return present is null ? null : $"({value} is null ? default({CSharpText.Type(type)}) : {present})";
        }

        string item = "item" + depth;
        return type switch
        {
            _ when type.IsTensor() => $"map({value})",
            IArrayTypeSymbol { Rank: 1 } array => CopyEach("ToArray", array.ElementType),
            INamedTypeSymbol { IsTupleType: true } tuple =>
                CopyTuple(value, [.. tuple.TupleElements.Select(element => element.Type)], depth),
            INamedTypeSymbol generic when generic.ContainingNamespace?.ToDisplayString() == "System.Collections.Generic" =>
                generic.Name switch
                {
                    "List" or "IList" or "IReadOnlyList" or "IReadOnlyCollection" or "IEnumerable" =>
                        CopyEach("ToList", generic.TypeArguments[0]),
                    "Dictionary" or "IDictionary" or "IReadOnlyDictionary"
                        when Copy(item + ".Value", generic.TypeArguments[1], depth + 1) is { } copy =>
                        $"{Linq}.ToDictionary({value}, {item} => {item}.Key, {item} => {copy})",
                    _ => null,
                },
            INamedTypeSymbol { TypeKind: TypeKind.Class or TypeKind.Struct, SpecialType: SpecialType.None } named
                when !named.IsFromTorchSharp() =>
                CopyObject(value, named, depth),
            _ => null,
        };

        string? CopyEach(string collect, ITypeSymbol element) =>
            Copy(item, element, depth + 1) is { } copy ? $"{Linq}.{collect}({Linq}.Select({value}, {item} => {copy}))" : null;
    }

    private string? CopyTuple(string value, ITypeSymbol[] elements, int depth) =>
        elements.Length > 1 && Join(
            elements.Select((element, i) => Copy($"{value}.Item{i + 1}", element, depth + 1))) is { } items ? $"({items})" : null;

    /// <summary>Uses the constructor whose parameters are named after members, then sets the other settable members.</summary>
    private string? CopyObject(string value, INamedTypeSymbol type, int depth)
    {
        ISymbol[] members =
        [
            .. type.WithBases().SelectMany(owner => owner.GetMembers())
                .Where(member => member is { IsStatic: false, CanBeReferencedByName: true } && member.ValueType() is not null &&
                    CanUse(member))
                .Where(member => member is not IPropertySymbol property || CanUse(property.GetMethod))
                .GroupBy(member => member.Name, (_, overrides) => overrides.First()),
        ];
        ISymbol? MemberFor(IParameterSymbol parameter) => members.FirstOrDefault(member => parameter.RefKind == RefKind.None &&
            member.Name.Equals(parameter.Name, StringComparison.OrdinalIgnoreCase) &&
            SymbolFacts.Same(member.ValueType(), parameter.Type));
        string? CopyMember(ISymbol member) =>
            Copy($"{value}.{CSharpText.Identifier(member.Name)}", member.ValueType()!, depth + 1);
        string? Assignments(IEnumerable<ISymbol> settable) =>
            Join(settable.Select(
                member => CopyMember(member) is { } copy ? $"{CSharpText.Identifier(member.Name)} = {copy}" : null));

        if (type.IsRecord && members.Where(IsSettable).ToArray() is { Length: > 0 } positional && !members.Any(IsStoredAndFixed))
        {
            return Assignments(positional) is { } changes ? $"({value} with {{ {changes} }})" : null;
        }

        // The longest constructor is the one that can fill the state that no member sets.
        IMethodSymbol? constructor = type.InstanceConstructors.Where(CanUse).OrderByDescending(each => each.Parameters.Length)
            .FirstOrDefault();
        ISymbol?[] passed = [.. constructor?.Parameters.Select(MemberFor) ?? [null]];
        if (type.IsAbstract || passed.Contains(null, SymbolEqualityComparer.Default) ||
            Join(passed.Select(member => CopyMember(member!))) is not { } arguments)
        {
            return null;
        }

        ISymbol[] rest = [.. members.Where(
            member => IsSettable(member) && (member.IsRequired() || !passed.Contains(member, SymbolEqualityComparer.Default)))];
        return passed.Length + rest.Length > 0 && Assignments(rest) is { } initialisers
            ? $"new {CSharpText.Type(type)}({arguments}){(rest.Length == 0 ? "" : $" {{ {initialisers} }}")}" : null;
    }

    private bool IsStoredAndFixed(ISymbol member) =>
        !IsSettable(member) && !member.ValueType()!.IsUnmanagedType &&
        (member is not IPropertySymbol property || property.HasBackingField());

    private bool IsSettable(ISymbol member) =>
        member is IFieldSymbol { IsReadOnly: false } || (member is IPropertySymbol property && CanUse(property.SetMethod));

    private bool CanUse(ISymbol? member) =>
        member is
        {
            DeclaredAccessibility: not (Accessibility.Protected or Accessibility.ProtectedAndInternal or
            Accessibility.ProtectedOrInternal)
        } &&
        member.IsVisibleIn(model);
}
