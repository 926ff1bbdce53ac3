using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Diagnostics;
using Microsoft.CodeAnalysis.Operations;
using Ntkmtl.Analyzers.Flow;
using Ntkmtl.Declarations;

namespace Ntkmtl.Analyzers;

/// <summary>Finds a representation through which no gradient can reach the trunk.</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class DetachAnalyzer : ModelAnalyzer
{
    /// <inheritdoc/>
    public override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics { get; } =
        [Descriptors.Detached];

    private protected override IEnumerable<Diagnostic> Analyze(ModelCode code) =>
        InTrunk(code).Concat(code.Model.Heads.SelectMany(head => InHead(code, head.Member.Symbol)));

    private static IEnumerable<Diagnostic> InTrunk(ModelCode code)
    {
        if (code.Model.Trunk?.Symbol is not IMethodSymbol method)
        {
            yield break;
        }

        // A head that takes the whole result may be handed constants, such as a mask, beside its representations.
        Transform?[] detaches = [.. code.OfTrunk().Select(FinalDetach)];
        bool mayHoldConstants = code.Model.Heads.Any(head => head.WholeInput is not null) && detaches.Contains(null);
        foreach (Transform detach in mayHoldConstants ? [] : detaches.OfType<Transform>())
        {
            yield return Diagnostic.Create(Descriptors.Detached, detach.Location, method.Name, "detach()");
        }

        if (code.OnlyResult(method)?.Resolved() is IInvocationOperation result &&
            result.GradientSwitch() is IInvocationOperation off)
        {
            yield return Diagnostic.Create(
                Descriptors.Detached, off.Syntax.GetLocation(), method.Name, off.TargetMethod.Name + "()");
        }
    }

    /// <summary>A detach before the last layer with parameters only freezes what comes before it.</summary>
    private static Transform? FinalDetach(Transform[] chain) => chain
        .TakeWhile(each => each.Name is not null && Trainability.Trains(each.Operation.Type) != HasParameters.Yes)
        .FirstOrDefault(each => each.Name == "detach");

    /// <summary>A head may detach one path from the representation, as long as another is left.</summary>
    private static IEnumerable<Diagnostic> InHead(ModelCode code, ISymbol head)
    {
        IOperation[] reads =
        [
            .. (head is IMethodSymbol method ? code.Body(code.Implementation(method))?.Descendants() ?? [] : [])
                .OfType<IParameterReferenceOperation>()
                .Where(read =>
                    read.Parameter is { Ordinal: 0, ContainingSymbol: IMethodSymbol { MethodKind: MethodKind.Ordinary } })
                .Where(read => (read.Parent as ISimpleAssignmentOperation)?.Target != read && read.LastWrite()?.Value is null),
        ];
        return reads.All(Contents.IsOnlyInspected)
            ? reads.Select(read => read.Parent).OfType<IInvocationOperation>().Where(call => call.TargetMethod.Name == "detach")
                .Select(call => Diagnostic.Create(Descriptors.Detached, call.Syntax.GetLocation(), head.Name, "detach()"))
            : [];
    }
}
