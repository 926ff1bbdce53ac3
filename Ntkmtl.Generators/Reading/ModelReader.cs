using System.Collections.Immutable;
using Microsoft.CodeAnalysis;

namespace Ntkmtl.Generators.Reading;

/// <summary>Reads a class's labels into a <see cref="ModelDeclaration"/>. It never throws on wrong or half-typed code.</summary>
internal static class ModelReader
{
    /// <summary>Null for a type that declares no trunk or head member of its own.</summary>
    public static ModelDeclaration? Read(INamedTypeSymbol type)
    {
        List<LabelledMember> own = LabelReader.OwnLabels(type);
        if (!own.Any(member => member.Label is Label.SharedTrunk or Label.TaskHead))
        {
            return null;
        }

        List<Problem> problems = [];
        ImmutableArray<LabelledMember> inherited = type.BaseType is { } parent ? [.. LabelReader.AllLabels(parent)] : [];
        ImmutableArray<LabelledMember> members = [.. inherited, .. own];
        CheckMembers(type, members, problems);
        if (IsBase(type, members))
        {
            return new ModelDeclaration(type, members, null, [], [.. problems]);
        }

        CheckType(type, inherited, problems);
        TrunkDeclaration? trunk = TrunkReader.Read(type, members, problems);
        ImmutableArray<HeadDeclaration> heads = HeadReader.Read(type, members, trunk, problems);
        GeneratedNames.Check(type, heads, trunk?.Inputs.Length ?? 1, problems);
        return new ModelDeclaration(type, members, trunk, heads, [.. problems]);
    }

    public static bool IsBase(INamedTypeSymbol type, ImmutableArray<LabelledMember> members) =>
        type is { IsAbstract: true, TypeKind: TypeKind.Class } &&
        !(members.Any(member => member.Label == Label.SharedTrunk) && members.Any(member => member.Label == Label.TaskHead));

    private static void CheckType(INamedTypeSymbol type, ImmutableArray<LabelledMember> inherited, List<Problem> problems)
    {
        string? kind = type switch
        {
            { IsRecord: true } => "a record",
            { TypeKind: TypeKind.Struct } => "a struct",
            { TypeKind: not TypeKind.Class } => "not a class",
            { IsStatic: true } => "static",
            _ => type.WithContainers().Any(each => each.IsFileLocal) ? "file-local" : null,
        };
        if (kind is not null)
        {
            problems.Add(new(ProblemKind.NotAClass, type, kind));
            return;
        }

        problems.AddRange(type.WithContainers().Where(each => !each.IsPartial()).Select(each => new Problem(ProblemKind.NotPartial, each)));
        if (type.BaseType is not { SpecialType: not SpecialType.System_Object } parent)
        {
            return;
        }

        if (!inherited.IsEmpty && !IsBase(parent, inherited) && inherited.Any(member => member.Label is Label.SharedTrunk or Label.TaskHead))
        {
            problems.Add(new(ProblemKind.WrongBaseClass, type, $"'{parent.Name}' is a model itself"));
        }
        else if (parent.TypeKind == TypeKind.Error)
        {
            problems.Add(new(ProblemKind.Unresolved, type));
        }
        else if (!parent.IsModule())
        {
            problems.Add(new(ProblemKind.WrongBaseClass, type, $"'{parent.Name}' is not a TorchSharp module"));
        }
    }

    private static void CheckMembers(INamedTypeSymbol type, ImmutableArray<LabelledMember> members, List<Problem> problems)
    {
        foreach (var labels in members.GroupBy(member => member.Symbol, SymbolEqualityComparer.Default))
        {
            var (symbol, valueType, _, attribute) = labels.First();
            if (labels.Count() > 1)
            {
                problems.Add(new(ProblemKind.ConflictingLabels, symbol));
            }
            else if (valueType.IsUnresolved() || attribute.AttributeConstructor is null)
            {
                problems.Add(new(ProblemKind.Unresolved, symbol));
            }
            else if (symbol.IsStatic && symbol is not IMethodSymbol)
            {
                problems.Add(new(ProblemKind.StaticMember, symbol));
            }
            else if (symbol is not IMethodSymbol && !symbol.ValueType().IsComponent())
            {
                problems.Add(new(ProblemKind.NotAComponent, symbol, valueType.ToDisplayString(SymbolDisplayFormat.MinimallyQualifiedFormat)));
            }
            else if (Unreachable(type, symbol) is { } reason)
            {
                problems.Add(new(ProblemKind.Inaccessible, symbol, reason));
            }
        }
    }

    private static string? Unreachable(INamedTypeSymbol type, ISymbol member)
    {
        if (!member.CanBeReferencedByName)
        {
            return "it has no name that code can use; label an ordinary member";
        }

        if (!member.IsVisibleIn(type))
        {
            return $"'{type.Name}' cannot reach it; make it protected";
        }

        bool hidden = member is not IMethodSymbol && type.VisibleMembers(member.Name).First() is { IsOverride: false } nearest &&
            !SymbolFacts.Same(nearest, member);
        return hidden ? $"a member of '{type.Name}' with the same name hides it from TorchSharp; rename one of them" : null;
    }
}
