using System.Collections.Immutable;
using Microsoft.CodeAnalysis;

namespace Ntkmtl.Declarations;

/// <summary>Recognises TorchSharp's types by name and assembly, which needs no look-up in the compilation.</summary>
internal static class TorchTypes
{
    public static bool IsFromTorchSharp(this ISymbol? symbol) => symbol?.ContainingAssembly?.Name == "TorchSharp";

    public static bool IsTensor(this ITypeSymbol? type) => type.Is("Tensor");

    public static bool IsLinear(this ITypeSymbol? type) => type.Is("Linear");

    public static bool IsParameter(this ITypeSymbol? type) => type.Ancestor("Parameter") is not null;

    public static bool IsModule(this ITypeSymbol? type) => type.Ancestor("Module") is not null;

    public static bool IsComponent(this ITypeSymbol? type) => type.IsModule() || type.IsParameter();

    /// <summary>The input types and then the output type of a module's <c>call</c>; empty if it has none.</summary>
    public static ImmutableArray<ITypeSymbol> CallSignature(this ITypeSymbol? type) =>
        type.Ancestor("Module")?.TypeArguments ?? [];

    public static bool MapsTensorToTensor(this ITypeSymbol? type) =>
        type.CallSignature() is [var input, var output] && input.IsTensor() && output.IsTensor();

    public static bool MapsArrayToTensor(this ITypeSymbol? type) =>
        type.CallSignature() is [IArrayTypeSymbol { Rank: 1 } input, var output] &&
        input.ElementType.IsTensor() && output.IsTensor();

    /// <summary>The type itself, or the nearest base or constraint, that is TorchSharp's type of this name.</summary>
    public static INamedTypeSymbol? Ancestor(this ITypeSymbol? type, string name)
    {
        if (type is ITypeParameterSymbol parameter)
        {
            return parameter.ConstraintTypes.Select(constraint => constraint.Ancestor(name))
                .FirstOrDefault(found => found is not null);
        }

        while (type is not null && !type.Is(name))
        {
            type = type.BaseType;
        }

        return type as INamedTypeSymbol;
    }

    private static bool Is(this ITypeSymbol? type, string name) => type?.Name == name && type.IsFromTorchSharp();
}
