using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Ntkmtl.Declarations;

/// <summary>The names that generated code takes, and their clashes with the user's.</summary>
internal static class GeneratedNames
{
    private static readonly string[] Records = ["Outputs", "Targets", "TaskInputs"];
    private static readonly string[] OwnMethods = ["DescribeSplit", "ForwardTasks"];

    private static readonly string[] RecordMembers =
    [
        .. Records, "Equals", "GetHashCode", "ToString", "GetType", "MemberwiseClone", "ReferenceEquals", "Finalize",
            "Deconstruct",
        "EqualityContract", "PrintMembers", "Clone",
    ];

    /// <summary>The head's Name if that is an identifier, else its member's name, in PascalCase.</summary>
    public static string PropertyFor(LabelledMember head)
    {
        string name = head.Attribute.NamedArguments.FirstOrDefault(option => option.Key == "Name").Value.Value is string given &&
            SyntaxFacts.IsValidIdentifier(given) ? given : head.Symbol.Name;
        string trimmed = (name.StartsWith("m_", StringComparison.Ordinal) ? name.Substring(2) : name).TrimStart('_');
        return SyntaxFacts.IsValidIdentifier(trimmed) ? char.ToUpperInvariant(trimmed[0]) + trimmed.Substring(1) : name;
    }

    /// <summary>Whether a record can have a property of this name.</summary>
    public static bool IsUsableProperty(string name) => SyntaxFacts.IsValidIdentifier(name) && !RecordMembers.Contains(name);

    /// <summary>The user's members, and type parameters, that stand where a generated member would.</summary>
    public static IEnumerable<ISymbol> Obstacles(INamedTypeSymbol type, TrunkDeclaration? trunk)
    {
        int inputs = trunk?.Inputs.Length ?? 1;
        return Records.Concat(OwnMethods).SelectMany(type.VisibleMembers)
            .Concat(type.VisibleMembers("Backward").Where(member => Collides(member, inputs + 2, 3)))
            .Concat(type.VisibleMembers("Bind").Where(member => Collides(member, inputs + 1, 2)))
            .Concat(type.VisibleMembers("forward").Where(member => !member.IsOverride && !member.IsAbstract &&
                BaseReturnsOutputs(type) && StandsInForForward(member, trunk)))
            .Concat(type.TypeParameters.Prepend<ISymbol>(type).Where(symbol =>
                Records.Contains(symbol.Name) || OwnMethods.Contains(symbol.Name) ||
                symbol.Name is "Backward" or "Bind" or "forward"));
    }

    /// <summary>Whether the base class, given or generated, asks for a <c>forward</c> that returns the model's Outputs.</summary>
    public static bool BaseReturnsOutputs(INamedTypeSymbol type) => !type.IsModule() ||
        (type.CallSignature().LastOrDefault() is { Name: "Outputs" } outputs &&
        (outputs.TypeKind == TypeKind.Error || outputs.IsGenerated()));

    public static void Check(
        INamedTypeSymbol type, ImmutableArray<HeadDeclaration> heads, TrunkDeclaration? trunk, List<Mistake> mistakes)
    {
        mistakes.AddRange(Obstacles(type, trunk)
            .Select(member => new Mistake(MistakeKind.NameClash, member, $"the generated member '{member.Name}'")));
        for (int i = 0; i < heads.Length; i++)
        {
            HeadDeclaration head = heads[i];
            HeadDeclaration? twin = heads.Take(i).FirstOrDefault(other =>
                other.Property == head.Property || other.TaskName == head.TaskName ||
                other.Member.Symbol.Name == head.Member.Symbol.Name);
            if (twin is not null)
            {
                mistakes.Add(new(MistakeKind.NameClash, head.Member.Symbol,
                    $"the head '{twin.Member.Symbol.Name}', which has the same task name"));
            }
            else if (RecordMembers.Contains(head.Property))
            {
                mistakes.Add(new(MistakeKind.NameClash, head.Member.Symbol, $"'{head.Property}' of the generated records"));
            }
        }
    }

    private static bool StandsInForForward(ISymbol member, TrunkDeclaration? trunk) =>
        member is not IMethodSymbol method || (trunk is null ? method.Parameters.Length == 1 : trunk.Takes(method.Parameters));

    /// <summary>An overload is fine unless it takes the generated records in the same places.</summary>
    private static bool Collides(ISymbol member, int parameters, int parametersWithOwnInputs) =>
        member is not IMethodSymbol method ||
        (method.Parameters.Length == parameters &&
        method.Parameters[parameters - (method.Name == "Bind" ? 1 : 2)].Type.Name == "Targets") ||
        (method.Parameters.Length == parametersWithOwnInputs && method.Parameters[0].Type.Name == "TaskInputs");
}
