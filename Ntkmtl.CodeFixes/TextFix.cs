using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeActions;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.Text;

namespace Ntkmtl.CodeFixes;

/// <summary>One way to cure a diagnostic. Fix All applies the remedies that have the same key.</summary>
internal sealed record Remedy(string Key, string Title, params TextChange[] Changes);

/// <summary>A diagnostic, with the innermost node at its place.</summary>
internal sealed record Finding(Diagnostic Diagnostic, SyntaxNode Node, SemanticModel Semantics)
{
    public ISymbol? Declared => Semantics.GetDeclaredSymbol(Node);

    public bool Is(DiagnosticDescriptor descriptor) => Diagnostic.Id == descriptor.Id;

    /// <summary>The shortest name of a type that works at this place.</summary>
    public string NameOf(ITypeSymbol type) => type.ToMinimalDisplayString(Semantics, Node.SpanStart);

    public string NameOf(string metadataName) =>
        Semantics.Compilation.GetTypeByMetadataName(metadataName) is { } type ? NameOf(type) : metadataName;
}

/// <summary>The base of all fixes. They edit text, which keeps the user's layout and lets Fix All merge equal edits.</summary>
public abstract class TextFix : CodeFixProvider
{
    /// <inheritdoc/>
    public sealed override FixAllProvider GetFixAllProvider() => FixAllProvider.Create(FixAll);

    /// <inheritdoc/>
    public sealed override async Task RegisterCodeFixesAsync(CodeFixContext context)
    {
        foreach (Diagnostic diagnostic in context.Diagnostics)
        {
            foreach (Remedy remedy in await RemediesIn(context.Document, [diagnostic], context.CancellationToken)
                .ConfigureAwait(false))
            {
                context.RegisterCodeFix(
                    CodeAction.Create(remedy.Title, cancellation => Apply(context.Document, [remedy], cancellation), remedy.Key),
                    diagnostic);
            }
        }
    }

    private protected abstract IEnumerable<Remedy> Remedies(Finding finding);

    private static async Task<Document> Apply(Document document, IEnumerable<Remedy> remedies, CancellationToken cancellation)
    {
        List<TextChange> changes = [];
        foreach (Remedy remedy in remedies)
        {
            TextChange[] fresh = [.. remedy.Changes.Except(changes)];
            changes.AddRange(fresh.Any(change => changes.Any(made => made.Span.OverlapsWith(change.Span))) ? [] : fresh);
        }

        SourceText text = await document.GetTextAsync(cancellation).ConfigureAwait(false);
        return document.WithText(
            text.WithChanges(changes.OrderBy(change => change.Span.Start).ThenBy(change => change.Span.End)));
    }

    private async Task<Document?> FixAll(FixAllContext context, Document document, ImmutableArray<Diagnostic> diagnostics)
    {
        Remedy[] remedies = await RemediesIn(document, diagnostics, context.CancellationToken).ConfigureAwait(false);
        return await Apply(
            document, remedies.Where(remedy => remedy.Key == context.CodeActionEquivalenceKey), context.CancellationToken)
            .ConfigureAwait(false);
    }

    private async Task<Remedy[]> RemediesIn(
        Document document, IEnumerable<Diagnostic> diagnostics, CancellationToken cancellation)
    {
        SemanticModel semantics = (await document.GetSemanticModelAsync(cancellation).ConfigureAwait(false))!;
        SyntaxNode root = await semantics.SyntaxTree.GetRootAsync(cancellation).ConfigureAwait(false);
        return
        [
            .. diagnostics.OrderBy(diagnostic => diagnostic.Location.SourceSpan.Start).SelectMany(diagnostic =>
                Remedies(new Finding(
                    diagnostic, root.FindNode(diagnostic.Location.SourceSpan, getInnermostNodeForTie: true), semantics))),
        ];
    }
}
