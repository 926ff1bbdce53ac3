using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Diagnostics;
using Ntkmtl.Analyzers.Flow;
using Ntkmtl.Declarations;

namespace Ntkmtl.Analyzers;

/// <summary>Finds a head that ends in the activation which its loss applies itself.</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class ActivationAnalyzer : ModelAnalyzer
{
    /// <inheritdoc/>
    public override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics { get; } =
        [Descriptors.RedundantActivation];

    private protected override IEnumerable<Diagnostic> Analyze(ModelCode code) =>
        from head in code.Model.Heads
        where head.Loss is "CrossEntropy" or "BinaryCrossEntropy"
        from chain in code.OfHead(head)
        let last = chain.FirstOrDefault(transform => !KeepsValues(transform))
        where (head.Loss, last?.Name) is ("CrossEntropy", "softmax" or "softmax2d") or ("BinaryCrossEntropy", "sigmoid")
        select Diagnostic.Create(Descriptors.RedundantActivation, last.Location, head.Member.Symbol.Name, last.Name, head.Loss);

    private static bool KeepsValues(Transform transform) => transform.Name is "identity" or "flatten" or "squeeze" or
        "unsqueeze" or "view" or "reshape" or "permute" or "transpose" or "contiguous" or "movetoouterdisposescope";
}
