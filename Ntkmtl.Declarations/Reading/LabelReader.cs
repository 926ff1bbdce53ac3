using System.Collections.Immutable;
using Microsoft.CodeAnalysis;

namespace Ntkmtl.Declarations;

/// <summary>Finds a type's labelled members.</summary>
internal static class LabelReader
{
    public static Label? LabelOf(AttributeData attribute) =>
        attribute.AttributeClass is { ContainingNamespace: { Name: "Ntkmtl", ContainingNamespace.IsGlobalNamespace: true } } type
            ? type.Name switch
            {
                "SharedTrunkAttribute" => Label.SharedTrunk,
                "TaskHeadAttribute" => Label.TaskHead,
                "HeadPartAttribute" => Label.HeadPart,
                "OutsideSplitAttribute" => Label.OutsideSplit,
                "ObjectiveAttribute" => Label.Objective,
                _ => null,
            }
            : null;

    /// <summary>
    /// The type's own labels in declaration order, files sorted by path so that their order in the build does not matter.
    /// A member with several labels appears once for each.
    /// </summary>
    public static List<LabelledMember> OwnLabels(INamedTypeSymbol type)
    {
        List<LabelledMember> labelled = [];
        foreach (ISymbol member in type.GetMembers().Where(member => member is not ITypeSymbol))
        {
            foreach (AttributeData attribute in member.GetAttributes())
            {
                // [field: SharedTrunk] labels the property.
                ISymbol symbol = (member as IFieldSymbol)?.AssociatedSymbol ?? member;
                ITypeSymbol? valueType = (symbol as IMethodSymbol)?.ReturnType ?? (symbol as IPropertySymbol)?.Type ??
                    symbol.ValueType();
                if (LabelOf(attribute) is not { } label || valueType is null)
                {
                    continue;
                }

                var found = new LabelledMember(symbol, valueType, label, attribute);
                if (!labelled.Any(known => Repeats(found, known)))
                {
                    labelled.Add(found);
                }
            }
        }

        return labelled.Count < 2 || type.DeclaringSyntaxReferences.Length < 2 ? labelled :
        [
            .. labelled
                .OrderBy(member =>
                    member.Symbol.Locations.FirstOrDefault()?.SourceTree?.FilePath.Replace('\\', '/'), StringComparer.Ordinal)
                .ThenBy(member => member.Symbol.Locations.FirstOrDefault()?.SourceSpan.Start)
                .ThenBy(member => member.Symbol.Name, StringComparer.Ordinal),
        ];
    }

    /// <summary>An override's label replaces the one that it overrides.</summary>
    public static ImmutableArray<LabelledMember> WithoutOverridden(LabelledMember[] members) =>
    [
        .. members.Where(member => !members.Any(other =>
            other.Symbol.IsOverride && !SymbolFacts.Same(other.Symbol, member.Symbol) &&
            other.Symbol.IsOrOverrides(member.Symbol))),
    ];

    /// <summary>The labels of the type and its bases, bases first.</summary>
    public static IEnumerable<LabelledMember> AllLabels(INamedTypeSymbol type) =>
        type.WithBases().TakeWhile(owner => !owner.IsFromTorchSharp()).Reverse().SelectMany(OwnLabels);

    /// <summary>A second [TaskHead] is another task, and a [HeadPart] for another head is another owner.</summary>
    private static bool Repeats(LabelledMember found, LabelledMember known) => found.Label != Label.TaskHead &&
        found.Label == known.Label && found.Head == known.Head && SymbolFacts.Same(found.Symbol, known.Symbol);
}
