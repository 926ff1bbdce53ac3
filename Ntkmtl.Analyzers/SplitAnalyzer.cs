using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Diagnostics;
using Ntkmtl.Analyzers.Flow;
using Ntkmtl.Declarations;

namespace Ntkmtl.Analyzers;

/// <summary>Checks that the trunk and each head use their own members, all of them and no others.</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class SplitAnalyzer : ModelAnalyzer
{
    /// <inheritdoc/>
    public override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics { get; } =
        [Descriptors.HeadMemberInTrunk, Descriptors.ForeignMemberInHead, Descriptors.UnusedMember];

    private protected override IEnumerable<Diagnostic> Analyze(ModelCode code)
    {
        if (code.Model.IsBase)
        {
            return [];
        }

        Dictionary<Owner, MemberUses> sides = Owner.UsesIn(code);
        return sides.SelectMany(side => WrongUses(code, side.Key, side.Value)).Concat(Unused(code, sides));
    }

    private static IEnumerable<Diagnostic> WrongUses(ModelCode code, Owner user, MemberUses uses)
    {
        foreach (MemberUse use in uses.All.Where(use => use.IsCertain && use.Member.ValueType().IsComponent()))
        {
            if (Owner.Of(code.LabelOf(use.Member) ?? Holder(code, use.Member)) is { } owner && owner != user &&
                code.Trains(use.Member) != HasParameters.No)
            {
                yield return Diagnostic.Create(
                    user == Owner.Trunk ? Descriptors.HeadMemberInTrunk : Descriptors.ForeignMemberInHead,
                    use.Site.Syntax.GetLocation(), use.Member.Name, owner.ToString(), user.Head);
            }
        }
    }

    /// <summary>The one labelled member that contains a member without a label.</summary>
    private static LabelledMember? Holder(ModelCode code, ISymbol member) => code.Model.Members
        .Where(each => code.ValuesOf(each.Symbol).SelectMany(value => code.WithContents(value))
            .Any(part => SymbolFacts.Same(part.Variable(), member)))
        .ToArray() is [var only] ? only : null;

    private static IEnumerable<Diagnostic> Unused(ModelCode code, Dictionary<Owner, MemberUses> sides)
    {
        // A use on the wrong side has its own diagnostic, so a use on any side counts here.
        ISymbol[] called = [code.Model.Trunk!.Symbol, .. code.Model.Heads.Select(head => head.Member.Symbol)];
        ISymbol[] used = [.. sides.Values.SelectMany(side => side.All).Select(use => use.Member).Concat(called)];
        foreach (LabelledMember member in code.Model.Members.Where(each => !used.Any(use => code.LabelOf(use) == each)))
        {
            if (Owner.Of(member) is { } owner && sides[owner].IsComplete && code.Trains(member.Symbol) != HasParameters.No &&
                !used.Any(use => Overlap(code, use, member.Symbol)))
            {
                yield return Diagnostic.Create(
                    Descriptors.UnusedMember, code.Place(member.Symbol), member.Symbol.Name, owner.ToString());
            }
        }
    }

    /// <summary>Whether one member was made from the other, or both from one local.</summary>
    private static bool Overlap(ModelCode code, ISymbol first, ISymbol second) =>
        code.SourcesOf(first).Intersect(code.SourcesOf(second), SymbolEqualityComparer.Default)
            .Any(source => source is not IParameterSymbol parameter || parameter.Type.IsComponent());
}
