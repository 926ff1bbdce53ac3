using System.Collections.Immutable;
using System.Composition;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Text;
using Ntkmtl.Declarations;

namespace Ntkmtl.CodeFixes;

/// <summary>Adds 'partial', removes 'static', or makes a base's member protected.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class ModifierFix : TextFix
{
    /// <inheritdoc/>
    public override ImmutableArray<string> FixableDiagnosticIds { get; } =
        [Descriptors.NotPartial.Id, Descriptors.StaticMember.Id, Descriptors.Inaccessible.Id];

    private protected override IEnumerable<Remedy> Remedies(Finding finding)
    {
        if (finding.Node.FirstAncestorOrSelf<MemberDeclarationSyntax>() is not { } member)
        {
            yield break;
        }

        SyntaxToken Modifier(SyntaxKind kind) => member.Modifiers.FirstOrDefault(modifier => modifier.IsKind(kind));
        if (finding.Is(Descriptors.NotPartial) && member is TypeDeclarationSyntax type)
        {
            yield return new("Partial", "Add 'partial'", Edits.Insert(type.Keyword.SpanStart, "partial "));
        }
        else if (finding.Is(Descriptors.StaticMember) && Modifier(SyntaxKind.StaticKeyword) is { RawKind: not 0 } keyword)
        {
            yield return new("Instance", "Remove 'static'", Edits.Delete(keyword.SpanStart, keyword.GetNextToken().SpanStart));
        }
        else if (member is not TypeDeclarationSyntax &&
            finding.Diagnostic.Hint()?.EndsWith("protected", StringComparison.Ordinal) == true)
        {
            yield return new("Protected", "Make it protected", Modifier(SyntaxKind.PrivateKeyword) is { RawKind: not 0 } access
                ? new TextChange(access.Span, "protected")
                : Edits.Insert(member.AttributeLists.Last().GetLastToken().GetNextToken().SpanStart, "protected "));
        }
    }
}
