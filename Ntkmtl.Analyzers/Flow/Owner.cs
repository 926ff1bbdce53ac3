using Microsoft.CodeAnalysis;
using Ntkmtl.Declarations;

namespace Ntkmtl.Analyzers.Flow;

/// <summary>The trunk, or the head or objective whose member has the given name.</summary>
internal sealed record Owner(string? Head)
{
    public static readonly Owner Trunk = new(Head: null);

    /// <summary>Null for a member outside the split.</summary>
    public static Owner? Of(LabelledMember? member) => member?.Label switch
    {
        Label.SharedTrunk => Trunk,
        Label.TaskHead or Label.Objective => new Owner(member.Symbol.Name),
        Label.HeadPart => new Owner(member.Head),
        _ => null,
    };

    /// <summary>A member with several [HeadPart] labels has several owners, and one without a label has none.</summary>
    public static Owner[] AllOf(ModelCode code, ISymbol member) =>
        [.. code.LabelsOf(member).Select(Of).OfType<Owner>().Distinct()];

    /// <summary>What the code of the trunk and of each task uses. A loss method is a part of its head.</summary>
    public static Dictionary<Owner, MemberUses> UsesIn(ModelCode code)
    {
        static ISymbol?[] Entries(TaskDeclaration task) => [task.Member.Symbol, (task as HeadDeclaration)?.LossMethod];

        Dictionary<Owner, MemberUses> sides = code.Model.Tasks.GroupBy(task => Of(task.Member)!)
            .ToDictionary(tasks => tasks.Key, tasks => new MemberUses(code, tasks.SelectMany(Entries)));
        sides[Trunk] = new MemberUses(code, [code.Model.Trunk?.Symbol]);
        return sides;
    }

    public bool IsObjectiveIn(ModelDeclaration model) => model.Objectives.Any(objective => objective.Member.Symbol.Name == Head);

    public string Describe(ModelDeclaration model) =>
        Head is null ? "the trunk" : $"the {(IsObjectiveIn(model) ? "objective" : "head")} '{Head}'";
}
