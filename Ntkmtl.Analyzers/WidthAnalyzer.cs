using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Diagnostics;
using Microsoft.CodeAnalysis.Operations;
using Ntkmtl.Analyzers.Flow;
using Ntkmtl.Declarations;

namespace Ntkmtl.Analyzers;

/// <summary>Compares the constant width of each head's first layer with that of the trunk's last.</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class WidthAnalyzer : ModelAnalyzer
{
    /// <inheritdoc/>
    public override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics { get; } =
        [Descriptors.WidthMismatch];

    private protected override IEnumerable<Diagnostic> Analyze(ModelCode code)
    {
        // Which entry of a list a head reads depends on the lengths of the heads before it.
        if (code.Model.Trunk is null or { Result.Kind: LayoutKind.List })
        {
            yield break;
        }

        Transform[][] representations = code.OfTrunk();
        foreach (HeadDeclaration head in code.Model.Heads.Where(head => head.WholeInput is null))
        {
            Transform? last = representations.ElementAtOrDefault(head.Representation)
                ?.FirstOrDefault(transform => !transform.KeepsShape);
            if (Axis(last) is not { } axis || Width(last!, 1)?.Value is not { } given)
            {
                continue;
            }

            // One layer on both sides has a diagnostic of its own.
            foreach (Transform? first in code.OfHead(head).Select(chain => FirstLayer(head, chain)).Where(first => first != last))
            {
                if (first?.Name != "embedding" && Axis(first) == axis && Width(first!, 0) is var (argument, taken) &&
                    taken != given)
                {
                    yield return Diagnostic.Create(
                        Descriptors.WidthMismatch, argument.Syntax.GetLocation(), FixHint.Of($"{given}"), head.Member.Symbol.Name,
                        taken, given);
                }
            }
        }
    }

    /// <summary>The first transform that changes the representation's shape; null if a method starts elsewhere.</summary>
    private static Transform? FirstLayer(HeadDeclaration head, Transform[] chain)
    {
        if (head.Kind != HeadKind.Method)
        {
            return chain.LastOrDefault(transform => !transform.KeepsShape);
        }

        bool startsAtRepresentation = chain is [.., { Input.Ordinal: 0 }];
        return startsAtRepresentation ? chain.Take(chain.Length - 1).LastOrDefault(transform => !transform.KeepsShape) : null;
    }

    /// <summary>The dimension that a layer's widths describe, counted from the end.</summary>
    private static int? Axis(Transform? transform) => transform?.Operation.Type.IsModule() != true ? null : transform.Name switch
    {
        "linear" or "embedding" => 1,
        "conv1d" or "convtranspose1d" => 2,
        "conv2d" or "convtranspose2d" => 3,
        "conv3d" or "convtranspose3d" => 4,
        _ => null,
    };

    /// <summary>Each of those layers takes its input width first and its output width second.</summary>
    private static (IOperation Argument, long Value)? Width(Transform transform, int position) =>
        ((IInvocationOperation)transform.Operation).Argument(position) is { ConstantValue.Value: long width } argument
            ? (argument, width) : null;
}
