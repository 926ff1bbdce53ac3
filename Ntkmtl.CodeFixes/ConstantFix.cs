using System.Collections.Immutable;
using System.Composition;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Ntkmtl.Declarations;

namespace Ntkmtl.CodeFixes;

/// <summary>Corrects a literal: a layer's width or a method's name.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class ConstantFix : TextFix
{
    /// <inheritdoc/>
    public override ImmutableArray<string> FixableDiagnosticIds { get; } =
        [Descriptors.WidthMismatch.Id, Descriptors.MisspelledMethod.Id];

    private protected override IEnumerable<Remedy> Remedies(Finding finding)
    {
        // A named constant may have other uses, and which of the two is wrong is not clear.
        if (finding.Node is LiteralExpressionSyntax literal && finding.Diagnostic.Hint() is { } value)
        {
            string text = finding.Is(Descriptors.MisspelledMethod) ? SymbolDisplay.FormatLiteral(value, quote: true) : value;
            yield return new(finding.Diagnostic.Id, $"Use {text}", Edits.Replace(literal, text));
        }
    }
}
