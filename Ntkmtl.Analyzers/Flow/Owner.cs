using Ntkmtl.Declarations;

namespace Ntkmtl.Analyzers.Flow;

/// <summary>The trunk, or the head of the given name.</summary>
internal sealed record Owner(string? Head)
{
    public static readonly Owner Trunk = new(Head: null);

    /// <summary>Null for a member outside the split.</summary>
    public static Owner? Of(LabelledMember? member) => member?.Label switch
    {
        Label.SharedTrunk => Trunk,
        Label.TaskHead => new Owner(member.Symbol.Name),
        Label.HeadPart => new Owner(member.Head),
        _ => null,
    };

    /// <summary>What the code of the trunk and of each head uses. A loss method is a part of its head.</summary>
    public static Dictionary<Owner, MemberUses> UsesIn(ModelCode code) => code.Model.Heads
        .Select(head =>
            (Owner: new Owner(head.Member.Symbol.Name), Uses: new MemberUses(code, [head.Member.Symbol, head.LossMethod])))
        .Prepend((Owner: Trunk, Uses: new MemberUses(code, [code.Model.Trunk?.Symbol])))
        .ToDictionary(side => side.Owner, side => side.Uses);

    public override string ToString() => Head is null ? "the trunk" : $"the head '{Head}'";
}
