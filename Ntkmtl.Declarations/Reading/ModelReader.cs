using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Ntkmtl.Declarations;

/// <summary>Reads a class's labels into a <see cref="ModelDeclaration"/>. It never throws on wrong or half-typed code.</summary>
internal static class ModelReader
{
    /// <summary>Null for a type that declares no trunk, head or objective of its own.</summary>
    public static ModelDeclaration? Read(INamedTypeSymbol type)
    {
        List<LabelledMember> own = LabelReader.OwnLabels(type);
        if (!own.Any(member => member.Label == Label.SharedTrunk || member.IsHeadOrObjective))
        {
            return null;
        }

        List<Mistake> mistakes = [];
        ImmutableArray<LabelledMember> inherited = type.BaseType is { } parent ? [.. LabelReader.AllLabels(parent)] : [];
        ImmutableArray<LabelledMember> members = LabelReader.WithoutOverridden([.. inherited, .. own]);
        if (!IsBase(type, members))
        {
            CheckType(type, inherited, mistakes);
        }

        // Whatever else looks wrong in a type that cannot be a model would be noise.
        if (mistakes.Any(mistake => mistake.Kind is MistakeKind.NotAClass or MistakeKind.WrongBaseClass))
        {
            return new ModelDeclaration(type, members, null, [], [.. mistakes]);
        }

        CheckMembers(type, members, mistakes);
        if (IsBase(type, members))
        {
            return new ModelDeclaration(type, members, null, [], [.. mistakes]);
        }

        TrunkDeclaration? trunk = TrunkReader.Read(type, members, mistakes);
        ImmutableArray<TaskDeclaration> tasks = TaskReader.Read(type, members, trunk, mistakes);
        var model = new ModelDeclaration(type, members, trunk, tasks, [.. mistakes]);

        // Several labels on a member, or several heads with one loss method, find the same mistake.
        return model with { Mistakes = [.. mistakes.Concat(NameClashes.In(model)).Distinct()] };
    }

    public static bool IsBase(INamedTypeSymbol type, ImmutableArray<LabelledMember> members) =>
        type is { IsAbstract: true, TypeKind: TypeKind.Class } &&
        !(members.Any(member => member.Label == Label.SharedTrunk) && members.Any(member => member.IsHeadOrObjective));

    public static bool HasOnlyObjectives(ImmutableArray<LabelledMember> members) =>
        members.Any(member => member.Label == Label.Objective) && !members.Any(member => member.Label == Label.TaskHead);

    private static void CheckType(INamedTypeSymbol type, ImmutableArray<LabelledMember> inherited, List<Mistake> mistakes)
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
            mistakes.Add(new(MistakeKind.NotAClass, type, kind));
            return;
        }

        if (type.Locations[0].SourceTree?.Options is CSharpParseOptions { LanguageVersion: < LanguageVersion.CSharp12 } options)
        {
            mistakes.Add(new(MistakeKind.LanguageTooOld, type, options.LanguageVersion.ToDisplayString()));
        }

        mistakes.AddRange(type.WithContainers().Where(each => !each.IsPartial())
            .Select(each => new Mistake(MistakeKind.NotPartial, each)));
        if (type.BaseType is not { SpecialType: not SpecialType.System_Object } parent)
        {
            return;
        }

        if (!inherited.IsEmpty && !IsBase(parent, inherited) &&
            inherited.Any(member => member.Label == Label.SharedTrunk || member.IsHeadOrObjective))
        {
            mistakes.Add(new(MistakeKind.WrongBaseClass, type,
                $"'{parent.Name}' is a model itself; move what the two share into an abstract class without heads"));
        }
        else if (parent.TypeKind == TypeKind.Error)
        {
            mistakes.Add(new(MistakeKind.Unresolved, type));
        }
        else if (!parent.IsModule())
        {
            mistakes.Add(new(MistakeKind.WrongBaseClass, type,
                $"'{parent.Name}' is not a TorchSharp module; derive it from torch.nn.Module, or remove it"));
        }
    }

    private static void CheckMembers(INamedTypeSymbol type, ImmutableArray<LabelledMember> members, List<Mistake> mistakes)
    {
        foreach (var labels in members.GroupBy(member => member.Symbol, SymbolEqualityComparer.Default))
        {
            var (symbol, valueType, label, _) = labels.First();
            if (labels.Any(other => other.Label != label))
            {
                mistakes.Add(new(MistakeKind.ConflictingLabels, symbol));
            }
            else if (valueType.IsUnresolved() || labels.Any(each => each.Attribute.AttributeConstructor is null))
            {
                mistakes.Add(new(MistakeKind.Unresolved, symbol));
            }
            else if (symbol.IsStatic && symbol is not IMethodSymbol)
            {
                mistakes.Add(new(MistakeKind.StaticMember, symbol));
            }
            else if (symbol is not IMethodSymbol && !symbol.ValueType().IsComponent())
            {
                mistakes.Add(new(MistakeKind.NotAComponent, symbol, valueType.ShortName()));
            }
            else if (Unreachable(type, symbol) is { } reason)
            {
                mistakes.Add(new(MistakeKind.Inaccessible, symbol, reason));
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

        bool hidden = member is not IMethodSymbol &&
            type.VisibleMembers(member.Name).FirstOrDefault() is { IsOverride: false } nearest &&
            !SymbolFacts.Same(nearest, member);
        return hidden ? $"a member of '{type.Name}' with the same name hides it from TorchSharp; rename one of them" : null;
    }
}
