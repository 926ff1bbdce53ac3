using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using Ntkmtl.Declarations;

namespace Ntkmtl.Analyzers.Flow;

internal enum HasParameters
{
    No,
    Perhaps,
    Yes,
}

/// <summary>Tells layers with parameters from those without, such as activations, which may stand on any side.</summary>
internal static class Trainability
{
    public static HasParameters Trains(this ModelCode code, ISymbol member)
    {
        HasParameters byType = Trains(member.ValueType());
        return byType != HasParameters.Perhaps || code.WritesTo(member).Any(write => write.Value is null) ? byType
            : code.ValuesOf(member).Select(code.Trains).DefaultIfEmpty(HasParameters.Perhaps).Max();
    }

    public static HasParameters Trains(this ModelCode code, IOperation value) => code.WithContents(value).Max(part => part switch
    {
        // These are judged by what they hold, which is in the sequence too.
        _ when Contents.PartsOf(part) is not null => HasParameters.No,
        ILocalReferenceOperation local when part.LastWrite()?.Value is not null &&
            !code.WritesTo(local.Local).Any(each => each.IsAddition) =>
            HasParameters.No,
        IConditionalOperation { WhenFalse: { } other } choice =>
            new[] { choice.WhenTrue, other }.Max(branch => Trains(branch.Bare()!.Type)),
        _ => Trains(part.Type),
    });

    public static HasParameters Trains(ITypeSymbol? type) => Trains(type, 0);

    private static HasParameters Trains(ITypeSymbol? type, int depth) => type switch
    {
        _ when type.IsParameter() => HasParameters.Yes,
        INamedTypeSymbol { Name: "ModuleList" or "ModuleDict", TypeArguments: [var element] } => Trains(element, depth),
        _ when type.Ancestor("ParameterLessModule") is not null || type.Ancestor("Loss") is not null => HasParameters.No,
        INamedTypeSymbol { IsAbstract: false, Name: not ("Sequential" or "Module") } module when module.IsModule() =>
            module.IsFromTorchSharp() ? HasParameters.Yes : OfUserModule(module, depth),
        _ => HasParameters.Perhaps,
    };

    /// <summary>Another assembly does not show its private fields.</summary>
    private static HasParameters OfUserModule(INamedTypeSymbol module, int depth)
    {
        INamedTypeSymbol[] classes = [.. module.WithBases().TakeWhile(owner => !owner.IsFromTorchSharp())];
        if (depth > 2 || classes.Any(owner => owner.DeclaringSyntaxReferences.IsEmpty || owner.HasPrimaryConstructorModules()))
        {
            return HasParameters.Perhaps;
        }

        ITypeSymbol parent = classes[classes.Length - 1].BaseType!;
        return classes.SelectMany(owner => owner.GetMembers()).OfType<IFieldSymbol>()
            .Where(field => !field.IsStatic && field.Type.Constituents().Any(TorchTypes.IsComponent))
            .Select(field => Trains(field.Type, depth + 1))
            .Append(parent.Name == "Module" ? HasParameters.No : Trains(parent, depth + 1)).Max();
    }

    private static bool HasPrimaryConstructorModules(this INamedTypeSymbol type) => type.HasPrimaryConstructor() &&
        type.InstanceConstructors.SelectMany(constructor => constructor.Parameters)
            .Any(parameter => parameter.Type.IsComponent());
}
