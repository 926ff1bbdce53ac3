using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Diagnostics;
using Ntkmtl.Analyzers.Flow;
using Ntkmtl.Declarations;

namespace Ntkmtl.Analyzers;

/// <summary>Finds a head that has no loss, in a model where no objective could give it one.</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class UnreadOutputAnalyzer : ModelAnalyzer
{
    /// <inheritdoc/>
    public override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics { get; } = [Descriptors.UnreadOutput];

    private protected override IEnumerable<Diagnostic> Analyze(ModelCode code)
    {
        if (code.Model.Objectives.Any(objective => objective.OutputsPosition is not null))
        {
            return [];
        }

        return code.Model.Heads.GroupBy(head => head.Member.Symbol, SymbolEqualityComparer.Default)
            .Where(labels => labels.All(head => head.IsOutputOnly))
            .Select(labels => Diagnostic.Create(Descriptors.UnreadOutput, code.Place(labels.Key!), labels.Key!.Name));
    }
}
