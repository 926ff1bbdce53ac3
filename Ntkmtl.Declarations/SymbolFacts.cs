using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Ntkmtl.Declarations;

/// <summary>Questions about C# symbols that have nothing to do with TorchSharp.</summary>
internal static class SymbolFacts
{
    public static IEnumerable<INamedTypeSymbol> WithContainers(this INamedTypeSymbol type)
    {
        for (INamedTypeSymbol? current = type; current is not null; current = current.ContainingType)
        {
            yield return current;
        }
    }

    public static IEnumerable<INamedTypeSymbol> WithBases(this INamedTypeSymbol type)
    {
        for (var current = type; current is { SpecialType: not SpecialType.System_Object }; current = current.BaseType)
        {
            yield return current;
        }
    }

    /// <summary>The type's members of a name, and the inherited ones that it can use.</summary>
    public static IEnumerable<ISymbol> VisibleMembers(this INamedTypeSymbol type, string name) =>
        type.WithBases().SelectMany(owner => owner.GetMembers(name))
            .Where(member => member.IsVisibleIn(type) && !member.IsGenerated());

    /// <summary>Analyzers see the generator's members, and must not take them for the user's.</summary>
    public static bool IsGenerated(this ISymbol symbol) => symbol.Locations.All(IsGenerated) && !symbol.Locations.IsEmpty;

    public static bool IsGenerated(this Location location) =>
        location.SourceTree?.FilePath.Contains("Ntkmtl.Generators.MultiTaskGenerator") == true;

    public static bool IsRequired(this ISymbol member) =>
        member is IPropertySymbol { IsRequired: true } or IFieldSymbol { IsRequired: true };

    /// <summary>Whether a member is the other one, or overrides it.</summary>
    public static bool IsOrOverrides(this ISymbol? member, ISymbol other) => member is not null &&
        (Same(member.OriginalDefinition, other.OriginalDefinition) ||
            ((member as IMethodSymbol)?.OverriddenMethod ?? (ISymbol?)(member as IPropertySymbol)?.OverriddenProperty)
            .IsOrOverrides(other));

    public static bool IsVisibleIn(this ISymbol member, INamedTypeSymbol type) => member.DeclaredAccessibility switch
    {
        Accessibility.Private =>
            type.WithContainers().Any(owner => Same(owner.OriginalDefinition, member.ContainingType?.OriginalDefinition)),
        Accessibility.Internal or Accessibility.ProtectedAndInternal =>
            Same(member.ContainingAssembly, type.ContainingAssembly) ||
            member.ContainingAssembly.GivesAccessTo(type.ContainingAssembly),
        _ => true,
    };

    public static bool Same(ISymbol? first, ISymbol? second) => SymbolEqualityComparer.Default.Equals(first, second);

    public static ITypeSymbol? ValueType(this ISymbol member) => member switch
    {
        IFieldSymbol field => field.Type,
        IPropertySymbol { IsIndexer: false, GetMethod: not null } property => property.Type,
        _ => null,
    };

    public static bool IsPartial(this INamedTypeSymbol type) => type.Declarations().All(IsPartial);

    public static bool IsPartial(this TypeDeclarationSyntax declaration) => declaration.Modifiers.Any(SyntaxKind.PartialKeyword);

    public static bool HasPrimaryConstructor(this INamedTypeSymbol type) =>
        type.Declarations().Any(declaration => declaration.ParameterList is not null);

    public static bool HasOwnConstructor(this INamedTypeSymbol type) =>
        type.InstanceConstructors.Any(constructor => !constructor.IsImplicitlyDeclared && !constructor.IsGenerated());

    public static bool HasBackingField(this IPropertySymbol property) =>
        property.ContainingType.GetMembers()
            .Any(member => member is IFieldSymbol field && Same(field.AssociatedSymbol, property));

    /// <summary>Whether a method can be called with plain arguments and no type arguments.</summary>
    public static bool IsPlain(this IMethodSymbol method) =>
        method is { MethodKind: MethodKind.Ordinary, IsGenericMethod: false } &&
        method.Parameters.All(
            parameter => parameter is { RefKind: RefKind.None, Type: { IsRefLikeType: false, TypeKind: not TypeKind.Pointer } });

    /// <summary>The element type of anything that converts to <c>IReadOnlyList&lt;T&gt;</c>.</summary>
    public static ITypeSymbol? ListElement(this ITypeSymbol type) =>
        type.AllInterfaces.Prepend(type as INamedTypeSymbol)
            .FirstOrDefault(
                each => each?.OriginalDefinition.SpecialType == SpecialType.System_Collections_Generic_IReadOnlyList_T)
            ?.TypeArguments[0];

    /// <summary>The type and every type that it is written with.</summary>
    public static IEnumerable<ITypeSymbol> Constituents(this ITypeSymbol type) => (type switch
    {
        IArrayTypeSymbol array => array.ElementType.Constituents(),
        INamedTypeSymbol named => named.WithContainers().SelectMany(each => each.TypeArguments).SelectMany(Constituents),
        _ => [],
    }).Prepend(type);

    public static string ShortName(this ITypeSymbol type) => type.ToDisplayString(SymbolDisplayFormat.MinimallyQualifiedFormat);

    public static bool IsUnresolved(this ITypeSymbol type) => type.Constituents().Any(each => each.TypeKind == TypeKind.Error);

    public static IEnumerable<TypeDeclarationSyntax> Declarations(this INamedTypeSymbol type) =>
        type.DeclaringSyntaxReferences.Select(reference => reference.GetSyntax()).OfType<TypeDeclarationSyntax>();
}
