using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Diagnostics;
using Ntkmtl.Analyzers.Flow;

namespace Ntkmtl.Analyzers;

/// <summary>
/// The base of the analyzers that look at one model at a time. Other types cost them a glance at their attributes.
/// </summary>
public abstract class ModelAnalyzer : DiagnosticAnalyzer
{
    /// <inheritdoc/>
    public sealed override void Initialize(AnalysisContext context)
    {
        context.EnableConcurrentExecution();
        context.ConfigureGeneratedCodeAnalysis(GeneratedCodeAnalysisFlags.None);
        context.RegisterSymbolAction(
            symbol =>
            {
                // What a wrongly declared model does is guesswork, so its declaration error stands alone.
                if (ModelCode.Of((INamedTypeSymbol)symbol.Symbol, symbol.Compilation) is { Model.Mistakes.IsEmpty: true } code)
                {
                    foreach (Diagnostic diagnostic in Analyze(code)
                        .GroupBy(each => (each.Location, each.Id), (_, same) => same.First()))
                    {
                        symbol.ReportDiagnostic(diagnostic);
                    }
                }
            },
            SymbolKind.NamedType);
    }

    private protected abstract IEnumerable<Diagnostic> Analyze(ModelCode code);
}
