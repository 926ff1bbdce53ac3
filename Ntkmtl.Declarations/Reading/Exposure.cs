using Microsoft.CodeAnalysis;

namespace Ntkmtl.Declarations;

/// <summary>Checks the user's types that appear in a model's generated public members.</summary>
internal static class Exposure
{
    /// <summary>The first type, among these and those that they are written with, that the model cannot expose.</summary>
    public static ITypeSymbol? FirstHidden(IEnumerable<ITypeSymbol> types, INamedTypeSymbol model) =>
        types.SelectMany(type => type.Constituents()).FirstOrDefault(each => IsLessAccessible(each, model));

    private static bool IsLessAccessible(ITypeSymbol type, INamedTypeSymbol model) => type is INamedTypeSymbol named &&
        ((IsExported(model) && !IsExported(named)) || Secrecy(named) > Secrecy(model));

    private static bool IsExported(INamedTypeSymbol type) => type.WithContainers().All(each => each.DeclaredAccessibility
        is Accessibility.Public or Accessibility.Protected or Accessibility.ProtectedOrInternal or Accessibility.NotApplicable);

    /// <summary>0 for a type that its whole assembly can name, and more the deeper it is hidden.</summary>
    private static int Secrecy(INamedTypeSymbol type) => type.WithContainers().Max(each => each.DeclaredAccessibility switch
    {
        _ when each.IsFileLocal => int.MaxValue,
        Accessibility.Private => (2 * each.WithContainers().Count()) + 1,
        Accessibility.Protected or Accessibility.ProtectedAndInternal => 2 * each.WithContainers().Count(),
        _ => 0,
    });
}
