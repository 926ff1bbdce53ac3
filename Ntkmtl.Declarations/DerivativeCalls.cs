using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Ntkmtl.Declarations;

/// <summary>Finds calls of <c>Derivative.Of</c> and <c>autograd.grad</c> by their spelling, which binds no code.</summary>
internal static class DerivativeCalls
{
    /// <summary>Whether the class, or a base of it whose source is at hand, has such a call.</summary>
    public static bool AnyIn(INamedTypeSymbol type) => type.WithBases().SelectMany(owner => owner.Declarations()).Any(AnyIn);

    public static bool AnyIn(SyntaxNode code) => In(code).Any();

    public static IEnumerable<InvocationExpressionSyntax> In(SyntaxNode code) =>
        code.DescendantNodes().OfType<InvocationExpressionSyntax>().Where(call => IsDerivative(call.Expression));

    private static bool IsDerivative(ExpressionSyntax callee) => callee switch
    {
        MemberAccessExpressionSyntax { Name.Identifier.ValueText: "Of" } access =>
            access.Expression.GetLastToken().ValueText == "Derivative",

        // A tensor's own 'grad' is a property, so only the function is ever called.
        MemberAccessExpressionSyntax { Name.Identifier.ValueText: "grad" } => true,

        // Either may be imported by 'using static'.
        IdentifierNameSyntax { Identifier.ValueText: "Of" or "grad" } => true,
        _ => false,
    };
}
