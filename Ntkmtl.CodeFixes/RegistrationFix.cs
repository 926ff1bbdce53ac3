using System.Collections.Immutable;
using System.Composition;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Text;
using Ntkmtl.Declarations;

namespace Ntkmtl.CodeFixes;

/// <summary>Ends a constructor with RegisterComponents().</summary>
[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class RegistrationFix : TextFix
{
    /// <inheritdoc/>
    public override ImmutableArray<string> FixableDiagnosticIds { get; } =
        [Descriptors.NotRegistered.Id, Descriptors.AssignedAfterRegistration.Id];

    private protected override IEnumerable<Remedy> Remedies(Finding finding)
    {
        const string Call = "RegisterComponents();", Title = "End the constructor with RegisterComponents()";
        ConstructorDeclarationSyntax? constructor = finding.Node.FirstAncestorOrSelf<ConstructorDeclarationSyntax>();
        bool isMissing = finding.Is(Descriptors.NotRegistered);
        if (constructor?.Body is { } body && !ReturnsEarly(body))
        {
            StatementSyntax[] early = [.. body.Statements.Where(IsRegistration).Where(call => call != body.Statements.Last())];
            if (isMissing || early.Length > 0)
            {
                TextChange[] added = body.Statements.Reverse().Take(1).Any(IsRegistration) ? []
                    : [Edits.AddStatement(body, Call)];
                yield return new("RegisterLast", Title, [.. early.Select(Edits.Remove), .. added]);
            }
        }
        else if (isMissing && constructor?.ExpressionBody is { } arrow)
        {
            string outer = Edits.NewLineAt(constructor), inner = outer + Edits.IndentStep;
            yield return new("RegisterLast", Title, new TextChange(
                TextSpan.FromBounds(arrow.ArrowToken.GetPreviousToken().Span.End, constructor.Span.End),
                $"{outer}{{{inner}{arrow.Expression};{inner}{Call}{outer}}}"));
        }
    }

    private static bool ReturnsEarly(BlockSyntax body) => body
        .DescendantNodes(node => node is not (AnonymousFunctionExpressionSyntax or LocalFunctionStatementSyntax))
        .Any(node => node is ReturnStatementSyntax);

    private static bool IsRegistration(StatementSyntax statement) =>
        statement is ExpressionStatementSyntax { Expression: InvocationExpressionSyntax { Expression: var callee } } &&
        callee.ToString() is "RegisterComponents" or "this.RegisterComponents" or "base.RegisterComponents";
}
