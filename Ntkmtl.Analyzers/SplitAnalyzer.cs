using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Diagnostics;
using Ntkmtl.Analyzers.Flow;
using Ntkmtl.Declarations;

namespace Ntkmtl.Analyzers;

/// <summary>
/// Checks that the trunk and each head use their own members, all of them and no others. An objective may use any member.
/// </summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class SplitAnalyzer : ModelAnalyzer
{
    /// <inheritdoc/>
    public override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics { get; } =
        [Descriptors.HeadMemberInTrunk, Descriptors.TrunkMemberInHead, Descriptors.BorrowedMember, Descriptors.UnusedMember];

    private protected override IEnumerable<Diagnostic> Analyze(ModelCode code)
    {
        if (code.Model.IsBase)
        {
            return [];
        }

        return code.Sides.Where(side => !side.Key.IsObjectiveIn(code.Model))
            .SelectMany(side => ForeignUses(code, side.Key, side.Value))
            .Concat(Unused(code));
    }

    private static IEnumerable<Diagnostic> ForeignUses(ModelCode code, Owner user, MemberUses uses)
    {
        foreach (MemberUse use in uses.All.Where(use => use.IsCertain && use.Member.ValueType().IsComponent()))
        {
            LabelledMember? labelled = code.LabelOf(use.Member) ?? Holder(code, use.Member);
            Owner[] owners = labelled is null ? [] : Owner.AllOf(code, labelled.Symbol);
            if (owners is not [var owner, ..] || owners.Contains(user) || code.Trains(use.Member) == HasParameters.No)
            {
                continue;
            }

            DiagnosticDescriptor descriptor = (user, owner) switch
            {
                ({ Head: null }, _) => Descriptors.HeadMemberInTrunk,
                (_, { Head: null }) => Descriptors.TrunkMemberInHead,
                _ => Descriptors.BorrowedMember,
            };
            yield return Diagnostic.Create(
                descriptor, use.Site.Syntax.GetLocation(), use.Member.Name, owner.Describe(code.Model), user.Head);
        }
    }

    /// <summary>The one labelled member that contains a member without a label.</summary>
    private static LabelledMember? Holder(ModelCode code, ISymbol member) => code.DistinctMembers
        .Where(each => code.ValuesOf(each.Symbol).SelectMany(value => code.WithContents(value))
            .Any(part => SymbolFacts.Same(part.Variable(), member)))
        .ToArray() is [var only] ? only : null;

    private static IEnumerable<Diagnostic> Unused(ModelCode code)
    {
        // A use on the wrong side has its own diagnostic, so a use on any side counts here.
        ISymbol[] used = [.. code.Sides.Values.SelectMany(side => side.All).Select(use => use.Member)];
        used = code.Model.Trunk is { } trunk ? [.. used, trunk.Symbol] : used;
        Owner[] objectives = [.. code.Sides.Keys.Where(side => side.IsObjectiveIn(code.Model))];
        foreach (LabelledMember member in code.DistinctMembers.Where(each => each.Label is Label.SharedTrunk or Label.HeadPart))
        {
            if (member.Symbol is IMethodSymbol || used.Any(use => code.LabelOf(use) == member))
            {
                continue;
            }

            Owner[] owners = Owner.AllOf(code, member.Symbol);
            bool allUsersAreKnown = owners.Concat(objectives).All(user => code.Sides[user].IsComplete);
            if (allUsersAreKnown && code.Trains(member.Symbol) != HasParameters.No &&
                !used.Concat(code.Model.Heads.Select(head => head.Member.Symbol)).Any(use => Overlap(code, use, member.Symbol)))
            {
                yield return Diagnostic.Create(
                    Descriptors.UnusedMember, code.Place(member.Symbol), member.Symbol.Name, owners[0].Describe(code.Model));
            }
        }
    }

    /// <summary>Whether one member was made from the other, or both from one local.</summary>
    private static bool Overlap(ModelCode code, ISymbol first, ISymbol second) =>
        code.SourcesOf(first).Intersect(code.SourcesOf(second), SymbolEqualityComparer.Default)
            .Any(source => source is not IParameterSymbol parameter || parameter.Type.IsComponent());
}
