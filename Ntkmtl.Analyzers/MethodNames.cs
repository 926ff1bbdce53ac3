using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;
using Ntkmtl.Declarations;

namespace Ntkmtl.Analyzers;

/// <summary>Collects the names that <c>TaskWeighter.Create</c> may know when a compilation runs.</summary>
internal static class MethodNames
{
    /// <summary>Null where a name may be registered that cannot be seen, so that no name is surely wrong.</summary>
    public static string[]? In(Compilation compilation, INamedTypeSymbol weighter)
    {
        IAssemblySymbol runtime = weighter.ContainingAssembly;
        bool UsesRuntime(IAssemblySymbol assembly) =>
            assembly.Modules.SelectMany(module => module.ReferencedAssemblies).Any(used => used.Name == runtime.Name);
        INamedTypeSymbol[] WeightersIn(IEnumerable<IAssemblySymbol> assemblies) =>
        [
            .. assemblies.SelectMany(assembly => TypesIn(assembly.GlobalNamespace))
                .Where(type => !type.IsAbstract && type.WithBases().Contains(weighter, SymbolEqualityComparer.Default)),
        ];

        // A library's own calls of Register cannot be read. It needs one for each of its methods that has no [Method].
        INamedTypeSymbol[] ofLibraries = WeightersIn(compilation.SourceModule.ReferencedAssemblySymbols.Where(UsesRuntime));
        string?[] registered = [.. compilation.SyntaxTrees.SelectMany(tree => RegisteredIn(compilation, tree, weighter))];
        if (ofLibraries.Any(type => !DeclaredBy(type).Any()) || registered.Contains(null))
        {
            return null;
        }

        IEnumerable<string> declared = WeightersIn([runtime, compilation.Assembly]).Concat(ofLibraries).SelectMany(DeclaredBy);
        return [.. declared.Concat(registered.OfType<string>()).OrderBy(name => name, StringComparer.Ordinal)];
    }

    private static IEnumerable<INamedTypeSymbol> TypesIn(INamespaceOrTypeSymbol scope)
    {
        IEnumerable<INamedTypeSymbol> types = scope.GetTypeMembers().SelectMany(type => TypesIn(type).Prepend(type));
        return scope is INamespaceSymbol space ? types.Concat(space.GetNamespaceMembers().SelectMany(TypesIn)) : types;
    }

    /// <summary>The runtime builds its own list from the same attributes.</summary>
    private static IEnumerable<string> DeclaredBy(INamedTypeSymbol type) => type.GetAttributes()
        .Where(attribute => attribute.AttributeClass?.Name == "MethodAttribute")
        .Select(attribute => attribute.ConstructorArguments.FirstOrDefault().Value).OfType<string>();

    /// <summary>The name in each <c>Register&lt;T&gt;(name)</c>, or null where it is not a constant.</summary>
    private static IEnumerable<string?> RegisteredIn(Compilation compilation, SyntaxTree tree, INamedTypeSymbol weighter) =>
        from name in tree.GetRoot().DescendantNodes().OfType<GenericNameSyntax>()
        where name.Identifier.ValueText == "Register"
        let syntax = name.FirstAncestorOrSelf<InvocationExpressionSyntax>()
        where syntax is { ArgumentList.Arguments.Count: > 0 }
        let call = compilation.GetSemanticModel(tree).GetOperation(syntax) as IInvocationOperation
        where call is not null && SymbolFacts.Same(call.TargetMethod.ContainingType, weighter)
        select call.Arguments[0].Value.ConstantValue.Value as string;
}
