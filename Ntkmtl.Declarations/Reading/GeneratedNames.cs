using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Ntkmtl.Declarations;

/// <summary>The names that generated code takes, and the user's members that stand in their way.</summary>
internal static class GeneratedNames
{
    private static readonly string[] Records = ["Outputs", "Targets", "TaskInputs"];
    private static readonly string[] NamesWithHeads = [.. Records, "DescribeSplit", "ForwardTasks"];
    private static readonly string[] NamesWithoutHeads = ["Targets", "DescribeSplit"];

    private static readonly string[] RecordMembers =
    [
        .. Records, "Equals", "GetHashCode", "ToString", "GetType", "MemberwiseClone", "ReferenceEquals", "Finalize",
        "Deconstruct", "EqualityContract", "PrintMembers", "Clone",
    ];

    /// <summary>The head's Name if that is an identifier, else its member's name, in PascalCase.</summary>
    public static string PropertyFor(LabelledMember head) =>
        PascalCase(head.Option("Name").Value is string given && SyntaxFacts.IsValidIdentifier(given) ? given : head.Symbol.Name);

    /// <summary>The name with a capital, and without a field's prefix.</summary>
    public static string PascalCase(string name)
    {
        string trimmed = (name.StartsWith("m_", StringComparison.Ordinal) ? name.Substring(2) : name).TrimStart('_');
        return SyntaxFacts.IsValidIdentifier(trimmed) ? char.ToUpperInvariant(trimmed[0]) + trimmed.Substring(1) : name;
    }

    /// <summary>Whether a record can have a property of this name.</summary>
    public static bool IsUsableProperty(string name) => SyntaxFacts.IsValidIdentifier(name) && !IsTakenInRecords(name);

    public static bool IsTakenInRecords(string name) => RecordMembers.Contains(name);

    /// <summary>The user's members, and type parameters, that stand where a generated member would.</summary>
    public static IEnumerable<ISymbol> Obstacles(ModelDeclaration model)
    {
        INamedTypeSymbol type = model.Type;
        bool hasForward = !model.HasOnlyObjectives;
        bool hasOutputs = hasForward || model.Objectives.Any(objective => objective.OutputsPosition is not null);
        string[] names = hasOutputs ? NamesWithHeads : NamesWithoutHeads;
        int inputs = hasForward ? model.Trunk?.Inputs.Length ?? 1 : 0;
        IEnumerable<ISymbol> forwards = type.VisibleMembers("forward")
            .Where(member => hasForward && !member.IsOverride && !member.IsAbstract && BaseReturnsOutputs(type))
            .Where(member => StandsInForForward(member, model.Trunk));
        return names.SelectMany(type.VisibleMembers)
            .Concat(type.VisibleMembers("Backward").Where(member => Collides(member, inputs + 2, 3)))
            .Concat(type.VisibleMembers("Bind").Where(member => Collides(member, inputs + 1, 2)))
            .Concat(forwards)
            .Concat(type.TypeParameters.Prepend<ISymbol>(type)
                .Where(symbol => names.Contains(symbol.Name) || symbol.Name is "Backward" or "Bind" or "forward"));
    }

    /// <summary>Whether the base class, given or generated, asks for a <c>forward</c> that returns the model's Outputs.</summary>
    public static bool BaseReturnsOutputs(INamedTypeSymbol type) => !type.IsModule() ||
        (type.CallSignature().LastOrDefault() is { Name: "Outputs" } outputs &&
        (outputs.TypeKind == TypeKind.Error || outputs.IsGenerated()));

    private static bool StandsInForForward(ISymbol member, TrunkDeclaration? trunk) =>
        member is not IMethodSymbol method || (trunk is null ? method.Parameters.Length == 1 : trunk.Takes(method.Parameters));

    /// <summary>An overload is fine unless it takes the generated records in the same places.</summary>
    private static bool Collides(ISymbol member, int parameters, int parametersWithOwnInputs) =>
        member is not IMethodSymbol method ||
        (method.Parameters.Length == parameters &&
        method.Parameters[parameters - (method.Name == "Bind" ? 1 : 2)].Type.Name == "Targets") ||
        (method.Parameters.Length == parametersWithOwnInputs && method.Parameters[0].Type.Name == "TaskInputs");
}
