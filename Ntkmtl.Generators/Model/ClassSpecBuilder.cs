using System.Globalization;
using Microsoft.CodeAnalysis;
using Ntkmtl.Declarations;
using Ntkmtl.Generators.Emitting;

namespace Ntkmtl.Generators.Model;

/// <summary>Works out how generated code fits into the user's class: its place, base, constructor and forward method.</summary>
internal static class ClassSpecBuilder
{
    public static string FileName(INamedTypeSymbol type)
    {
        // File names must differ in more than case, so add a hash (FNV-1a, which is the same on every run).
        string fullName = type.ContainingNamespace.ToDisplayString() + "." + string.Join(
            "+", type.WithContainers().Reverse().Select(each => each.MetadataName));
        uint hash = fullName.Aggregate(2166136261, (sum, letter) => unchecked((sum ^ letter) * 16777619));
        string name = string.Concat(type.Name.Select(letter => char.IsLetterOrDigit(letter) ? letter : '_'));
        return $"{name}.{hash.ToString("x8", CultureInfo.InvariantCulture)}.g.cs";
    }

    public static ClassSpec Class(INamedTypeSymbol type) => new(
        type.ContainingNamespace.IsGlobalNamespace ? null : type.ContainingNamespace.ToDisplayString(),
        [.. type.WithContainers().Reverse().Select(Declaration)],
        CSharpText.Type(type),
        !type.IsModule());

    public static RegistrationSpec Registration(ModelDeclaration model)
    {
        // With an override of the user's own, naming the components is up to them.
        bool Overrides(string name) =>
            !model.Type.GetMembers(name).IsEmpty || model.Type.VisibleMembers(name).Any(each => each.IsSealed);
        IPropertySymbol[] properties = Overrides("RegisterComponents") ? [] :
            [.. model.Members.Select(member => member.Symbol).OfType<IPropertySymbol>()
                .Where(property => property.HasBackingField())];
        return new RegistrationSpec(
            model.Type.HasOwnConstructor() ? null : Constructor(model.Type),
            model.RegistersOnFirstUse,
            [.. RegistrationEmitter.ComponentListNames.Where(name => model.RegistersOnFirstUse && Overrides(name))],
            [.. properties.Where(property => property.Type.IsModule()).Select(property => property.Name).Distinct()],
            [.. properties.Where(property => property.Type.IsParameter() && !Overrides("_toEpilog"))
                .Select(property => property.Name).Distinct()]);
    }

    public static ForwardKind Forward(ModelDeclaration model)
    {
        if (model.HasOnlyObjectives)
        {
            return ForwardKind.None;
        }

        INamedTypeSymbol type = model.Type;
        ISymbol[] forwards = [.. type.VisibleMembers("forward").Where(member => !member.IsAbstract)];
        if (GeneratedNames.BaseReturnsOutputs(type))
        {
            IEnumerable<ITypeSymbol> baseInputs = type.CallSignature().Reverse().Skip(1).Reverse();
            bool fits = !type.IsModule() || model.Trunk is not { } trunk ||
                baseInputs.SequenceEqual<ITypeSymbol>(trunk.Inputs.Select(input => input.Type), SymbolEqualityComparer.Default);
            return fits && !forwards.Any(member => member.IsOverride) ? ForwardKind.Override : ForwardKind.Beside;
        }

        return forwards.Length > 0 || type.VisibleMembers("call").Any() ? ForwardKind.Beside : ForwardKind.Declare;
    }

    private static string Declaration(INamedTypeSymbol type)
    {
        string kind = (type.IsRecord ? "record " : "") + type.TypeKind switch
        {
            TypeKind.Struct => "struct",
            TypeKind.Interface => "interface",
            _ => "class",
        };
        IEnumerable<string> parameters = type.TypeParameters.Select(parameter =>
            parameter.Variance switch { VarianceKind.In => "in ", VarianceKind.Out => "out ", _ => "" } + CSharpText.Identifier(
                parameter.Name));
        return $"partial {kind} {CSharpText.Identifier(type.Name)}" +
            (type.Arity == 0 ? "" : $"<{string.Join(", ", parameters)}>");
    }

    /// <summary>
    /// Null where the base class needs arguments that only the user knows; the compiler then asks for a constructor.
    /// </summary>
    private static string? Constructor(INamedTypeSymbol type)
    {
        string heading = $"{(type.IsAbstract ? "protected" : "public")} {CSharpText.Identifier(type.Name)}()";
        IMethodSymbol[] inherited = [.. type.BaseType!.InstanceConstructors.Where(constructor => constructor.IsVisibleIn(type))];
        return inherited.Any(constructor => constructor.Parameters.All(parameter => parameter.IsOptional || parameter.IsParams))
            ? heading
            : inherited.Any(
                constructor => constructor.Parameters is [{ Name: "name", Type.SpecialType: SpecialType.System_String }])
                ? $"{heading} : base({CSharpText.Literal(type.Name)})" : null;
    }
}
