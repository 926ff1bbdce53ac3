using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Diagnostics;
using Ntkmtl.Analyzers.Flow;
using Ntkmtl.Declarations;

namespace Ntkmtl.Analyzers;

/// <summary>Reports each reason why the generator cannot complete a model.</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class DeclarationAnalyzer : DiagnosticAnalyzer
{
    /// <inheritdoc/>
    public override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics { get; } =
        [.. MistakeDiagnostics.ByKind.Values, Descriptors.GeneratedTypeInModel];

    /// <inheritdoc/>
    public override void Initialize(AnalysisContext context)
    {
        context.EnableConcurrentExecution();

        // A model that a tool wrote fails like any other.
        context.ConfigureGeneratedCodeAnalysis(GeneratedCodeAnalysisFlags.Analyze | GeneratedCodeAnalysisFlags.ReportDiagnostics);
        context.RegisterSymbolAction(Analyze, SymbolKind.NamedType);
    }

    private static void Analyze(SymbolAnalysisContext context)
    {
        var type = (INamedTypeSymbol)context.Symbol;
        ImmutableArray<Mistake> MistakesOf(INamedTypeSymbol each) =>
            ModelCode.Of(each, context.Compilation)?.Model.Mistakes ?? [];

        // A type answers for its own 'partial', however many models it holds, and a base for its own members.
        IEnumerable<Mistake> notPartial = (type.IsPartial() ? [] : WithNested(type)).SelectMany(each => MistakesOf(each))
            .Where(mistake => mistake.Kind == MistakeKind.NotPartial && SymbolFacts.Same(mistake.Symbol, type)).Take(1);
        IEnumerable<Mistake> others = MistakesOf(type).Where(mistake => mistake.Kind != MistakeKind.NotPartial &&
            !type.WithBases().Skip(1).Where(parent => SymbolFacts.Same(parent.ContainingAssembly, type.ContainingAssembly))
                .SelectMany(parent => MistakesOf(parent.OriginalDefinition))
                .Any(known => known.Kind == mistake.Kind && SymbolFacts.Same(known.Symbol, mistake.Symbol.OriginalDefinition)));
        foreach (Diagnostic diagnostic in notPartial.Concat(others).Select(each => MistakeDiagnostics.Create(each, type))
            .OfType<Diagnostic>())
        {
            context.ReportDiagnostic(diagnostic);
        }

        bool hasNoBodies = type.GetMembers("Bind").Any(SymbolFacts.IsGenerated) && type.GetMembers("DescribeSplit").IsEmpty;
        if (hasNoBodies && MistakesOf(type).IsEmpty)
        {
            context.ReportDiagnostic(
                Diagnostic.Create(Descriptors.GeneratedTypeInModel, MistakeDiagnostics.Place(type, type), type.Name));
        }
    }

    private static IEnumerable<INamedTypeSymbol> WithNested(INamedTypeSymbol type) =>
        type.GetTypeMembers().SelectMany(WithNested).Prepend(type);
}
