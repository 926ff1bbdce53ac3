using System.Collections.Immutable;
using System.Composition;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;
using Ntkmtl.Declarations;

namespace Ntkmtl.CodeFixes;

/// <summary>Replaces <c>autograd.grad(…)[0]</c> with <c>Derivative.Of</c>, where the two mean the same.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class DerivativeFix : TextFix
{
    /// <inheritdoc/>
    public override ImmutableArray<string> FixableDiagnosticIds { get; } = [Descriptors.RawGradient.Id];

    private protected override IEnumerable<Remedy> Remedies(Finding finding)
    {
        if (finding.Semantics.GetOperation(finding.Node) is not IInvocationOperation call ||
            FirstResult(finding.Node) is not { } whole)
        {
            return [];
        }

        IArgumentOperation Argument(string name) => call.Arguments.First(argument => argument.Parameter?.Name == name);
        bool Is(string name, bool value) => Equals(Argument(name).Value.ConstantValue.Value, value);

        // Derivative.Of is differentiable, and never answers null for an input that was not used.
        if (!Is("create_graph", true) || !Is("allow_unused", false) ||
            OnlyElement(Argument("outputs")) is not { } output || OnlyElement(Argument("inputs")) is not { } input)
        {
            return [];
        }

        IArgumentOperation weights = Argument("grad_outputs");
        bool sums = weights.Value.ConstantValue is { HasValue: true, Value: null } || IsOnesLike(OnlyElement(weights));
        string derivative = $"{finding.NameOf("Ntkmtl.Derivative")}.Of({WithoutSum(output)}, {input})";
        return sums ? [new("Derivative", "Use Derivative.Of", Edits.Replace(whole, derivative))] : [];
    }

    /// <summary>The expression around a call that takes the first of its results.</summary>
    private static SyntaxNode? FirstResult(SyntaxNode call) => call.Parent switch
    {
        ElementAccessExpressionSyntax element when element.ArgumentList.Arguments.ToString() == "0" => element,
        MemberAccessExpressionSyntax
        {
            Name.Identifier.Text: "First" or "Single",
            Parent: InvocationExpressionSyntax { ArgumentList.Arguments: [] } first,
        } => first,
        _ => null,
    };

    private static ExpressionSyntax? OnlyElement(IArgumentOperation list) => (list.Syntax as ArgumentSyntax)?.Expression switch
    {
        CollectionExpressionSyntax { Elements: [ExpressionElementSyntax only] } => only.Expression,
        ImplicitArrayCreationExpressionSyntax { Initializer.Expressions: [var only] } => only,
        ArrayCreationExpressionSyntax { Initializer.Expressions: [var only] } => only,
        ObjectCreationExpressionSyntax { ArgumentList: null or { Arguments: [] }, Initializer.Expressions: [var only] } => only,
        _ => null,
    };

    private static bool IsOnesLike(ExpressionSyntax? value) =>
        value is InvocationExpressionSyntax call && call.Expression.GetLastToken().Text == "ones_like";

    private static ExpressionSyntax WithoutSum(ExpressionSyntax output) => output is InvocationExpressionSyntax
    {
        ArgumentList.Arguments: [],
        Expression: MemberAccessExpressionSyntax { Name.Identifier.Text: "sum" } sum,
    } ? sum.Expression : output;
}
