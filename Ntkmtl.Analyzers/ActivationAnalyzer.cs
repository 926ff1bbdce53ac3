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
        where AppliesSoftmax(head.Loss) || AppliesSigmoid(head.Loss)
        from chain in code.OfHead(head)
        let last = chain.FirstOrDefault(transform => !KeepsValues(transform))
        where AppliesSoftmax(head.Loss) ? last?.Name is "softmax" or "softmax2d" : last?.Name is "sigmoid"
        select Diagnostic.Create(Descriptors.RedundantActivation, last.Location, head.Member.Symbol.Name, last.Name, head.Loss);

    private static bool AppliesSoftmax(string? loss) => loss is "CrossEntropy" or "Focal" or "Dice";

    private static bool AppliesSigmoid(string? loss) => loss is "BinaryCrossEntropy" or "BinaryFocal" or "BinaryDice";

    private static bool KeepsValues(Transform transform) => transform.Name is "identity" or "flatten" or "squeeze" or
        "unsqueeze" or "view" or "reshape" or "permute" or "transpose" or "contiguous" or "movetoouterdisposescope";
}
