using System.Collections.Immutable;
using System.Composition;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Ntkmtl.Declarations;

namespace Ntkmtl.CodeFixes;

/// <summary>Gives a member exactly one label.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class LabelFix : TextFix
{
    /// <inheritdoc/>
    public override ImmutableArray<string> FixableDiagnosticIds { get; } =
        [Descriptors.ConflictingLabels.Id, Descriptors.Unlabelled.Id, Descriptors.UnknownHead.Id];

    private protected override IEnumerable<Remedy> Remedies(Finding finding) =>
        finding.Declared is not { } symbol || finding.Node.FirstAncestorOrSelf<MemberDeclarationSyntax>() is not { } member ? []
        : finding.Is(Descriptors.ConflictingLabels) ? KeepOne(symbol, member)
        : finding.Is(Descriptors.UnknownHead) ? CorrectHead(finding, symbol, member)
        : Add(finding, member);

    private static (LabelledMember Member, AttributeSyntax Syntax)[] LabelsOn(ISymbol symbol, MemberDeclarationSyntax member) =>
    [
        .. from labelled in LabelReader.OwnLabels(symbol.ContainingType)
           let syntax = labelled.Attribute.ApplicationSyntaxReference?.GetSyntax() as AttributeSyntax
           where SymbolFacts.Same(labelled.Symbol, symbol) && member.Contains(syntax)
           select (labelled, syntax),
    ];

    private static IEnumerable<Remedy> KeepOne(ISymbol symbol, MemberDeclarationSyntax member) =>
        LabelsOn(symbol, member) is [var first, var second]
            ? [Keep(first.Member.Label, second.Syntax), Keep(second.Member.Label, first.Syntax)] : [];

    private static Remedy Keep(Label kept, AttributeSyntax other) => new(
        $"Keep{kept}", $"Keep only [{kept}]",
        other.Parent is AttributeListSyntax { Attributes.Count: > 1 } list ? Edits.RemoveItem(list.Attributes, other)
            : Edits.Remove(other.Parent!));

    private static IEnumerable<Remedy> CorrectHead(Finding finding, ISymbol symbol, MemberDeclarationSyntax member)
    {
        string written = finding.Diagnostic.Hint() ?? "";
        IEnumerable<string> heads =
            LabelReader.AllLabels(symbol.ContainingType).Where(each => each.IsHeadOrObjective).Select(head => head.Symbol.Name);
        AttributeSyntax? label = LabelsOn(symbol, member).FirstOrDefault(each => each.Member.Head == written).Syntax;
        return Spelling.Nearest(written, heads) is { } meant && label?.ArgumentList?.Arguments is [var name]
            ? [new("Head", $"Use '{meant}'", Edits.Replace(name.Expression, Edits.NameOf(meant)))] : [];
    }

    /// <summary>
    /// The hint names the head that uses the member, is empty for the trunk, and is null where that is not known.
    /// </summary>
    private static IEnumerable<Remedy> Add(Finding finding, MemberDeclarationSyntax member)
    {
        if (member is FieldDeclarationSyntax { Declaration.Variables.Count: > 1 })
        {
            return [];
        }

        Remedy Labelled(string key, Label label, string arguments = "")
        {
            string name = finding.NameOf($"Ntkmtl.{label}Attribute").Replace("Attribute", "");
            return new(key, $"Label it [{label}{arguments}]", Edits.Insert(member.SpanStart, $"[{name}{arguments}] "));
        }

        Remedy used = finding.Diagnostic.Hint() switch
        {
            null => Labelled("Trunk", Label.SharedTrunk),
            "" => Labelled("WhereUsed", Label.SharedTrunk),
            var head => Labelled("WhereUsed", Label.HeadPart, $"({Edits.NameOf(head)})"),
        };
        return [used, Labelled("Outside", Label.OutsideSplit)];
    }
}
