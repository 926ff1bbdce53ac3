using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Diagnostics;
using Microsoft.CodeAnalysis.Operations;
using Ntkmtl.Analyzers.Flow;
using Ntkmtl.Declarations;

namespace Ntkmtl.Analyzers;

/// <summary>Finds a constant given to <c>TaskWeighter.Create</c> that nearly names a known method.</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class MethodNameAnalyzer : DiagnosticAnalyzer
{
    /// <inheritdoc/>
    public override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics { get; } = [Descriptors.MisspelledMethod];

    /// <inheritdoc/>
    public override void Initialize(AnalysisContext context)
    {
        context.EnableConcurrentExecution();
        context.ConfigureGeneratedCodeAnalysis(GeneratedCodeAnalysisFlags.None);
        context.RegisterCompilationStartAction(start =>
        {
            if (start.Compilation.GetTypeByMetadataName("Ntkmtl.TaskWeighter") is { } weighter)
            {
                var names = new Lazy<string[]?>(() => MethodNames.In(start.Compilation, weighter));

                // An operation or node action would have the driver visit every declaration of the project once more.
                start.RegisterSemanticModelAction(file =>
                {
                    foreach (SyntaxNode call in CallsOfCreate(file.SemanticModel.SyntaxTree.GetRoot(file.CancellationToken)))
                    {
                        Analyze(file, call, weighter, names);
                    }
                });
            }
        });
    }

    private static IEnumerable<SyntaxNode> CallsOfCreate(SyntaxNode root) => root.DescendantNodes()
        .OfType<InvocationExpressionSyntax>()
        .Where(call => call.ArgumentList.Arguments.Count == 1 && call.Expression.GetLastToken().ValueText == "Create");

    private static void Analyze(
        SemanticModelAnalysisContext context, SyntaxNode syntax, INamedTypeSymbol weighter, Lazy<string[]?> names)
    {
        if (context.SemanticModel.GetOperation(syntax, context.CancellationToken) is not IInvocationOperation call ||
            !SymbolEqualityComparer.Default.Equals(call.TargetMethod.ContainingType, weighter) ||
            call.Argument(0) is not { ConstantValue.Value: string text } argument || IsExpectedToThrow(call))
        {
            return;
        }

        string name = text.Split(':')[0].Trim();
        if (names.Value is { } known && !known.Contains(name, StringComparer.OrdinalIgnoreCase) &&
            Spelling.Nearest(name, known) is { } meant)
        {
            string corrected = meant + text.Substring(text.Split(':')[0].Length);
            context.ReportDiagnostic(Diagnostic.Create(
                Descriptors.MisspelledMethod, argument.Syntax.GetLocation(), FixHint.Of(corrected), name, meant));
        }
    }

    private static bool IsExpectedToThrow(IOperation call) => call.Ancestors().OfType<IInvocationOperation>()
        .Any(outer => outer.TargetMethod.Name.StartsWith("Throws", StringComparison.Ordinal));
}
