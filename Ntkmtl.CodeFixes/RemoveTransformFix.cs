using System.Collections.Immutable;
using System.Composition;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Text;
using Ntkmtl.Declarations;

namespace Ntkmtl.CodeFixes;

/// <summary>Takes a detach or an activation out of the way of a tensor.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class RemoveTransformFix : TextFix
{
    /// <inheritdoc/>
    public override ImmutableArray<string> FixableDiagnosticIds { get; } =
        [Descriptors.Detached.Id, Descriptors.RedundantActivation.Id];

    private protected override IEnumerable<Remedy> Remedies(Finding finding) =>
        finding.Node is InvocationExpressionSyntax call && finding.Semantics.GetSymbolInfo(call).Symbol is IMethodSymbol method &&
        Removal(call, method) is { Length: > 0 } changes ? [new(finding.Diagnostic.Id, $"Remove '{method.Name}'", changes)] : [];

    private static TextChange[] Removal(InvocationExpressionSyntax call, IMethodSymbol method)
    {
        if (method.ReturnType.IsModule())
        {
            // A layer stands in a Sequential's arguments, by itself or with a name.
            SyntaxNode? item = call.Parent?.Parent is TupleExpressionSyntax named ? named.Parent : call.Parent;
            return item?.Parent is ArgumentListSyntax { Arguments.Count: > 1, Parent: InvocationExpressionSyntax outer } layers &&
                outer.Expression.GetLastToken().Text == "Sequential" ? [Edits.RemoveItem(layers.Arguments, item)] : [];
        }

        ExpressionSyntax? input = method.IsStatic
            ? call.ArgumentList.Arguments.FirstOrDefault(argument => argument.NameColon is null)?.Expression
            : (call.Expression as MemberAccessExpressionSyntax)?.Expression;
        if (!method.ReturnType.IsTensor() || input is null)
        {
            return [];
        }

        bool needsBrackets = method.IsStatic && call.Parent is ExpressionSyntax &&
            input is not (InvocationExpressionSyntax or NameSyntax);
        return [Edits.Replace(call, needsBrackets ? $"({input})" : input.ToString())];
    }
}
