using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Diagnostics;
using Microsoft.CodeAnalysis.Operations;
using Ntkmtl.Analyzers.Flow;
using Ntkmtl.Declarations;

namespace Ntkmtl.Analyzers;

/// <summary>Finds one module that is given to the trunk and a head, or to two heads.</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class SharedInstanceAnalyzer : ModelAnalyzer
{
    /// <inheritdoc/>
    public override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics { get; } =
        [Descriptors.SharedInstance];

    private protected override IEnumerable<Diagnostic> Analyze(ModelCode code)
    {
        LabelledMember[] members =
            [.. code.DistinctMembers.Where(each => each.Symbol is not IMethodSymbol && Owner.Of(each) is not null)];
        var holdings = members.SelectMany(member => code.ValuesOf(member.Symbol).Select(value => (Member: member, Value: value)))
            .Select(each => (each.Member, each.Value,
                Parts: code.WithContents(each.Value).Where(part => IsShareable(code, part, each.Value)).ToArray()))
            .ToArray();
        foreach (var (member, value, parts) in holdings.Where(holding => holding.Parts.Length > 0))
        {
            IEnumerable<(LabelledMember Other, IOperation Part)> named = parts
                .Select(part => (Other: code.LabelOf(part.Variable()!), Part: part))
                .Where(found => Owner.Of(found.Other) is not null)!;
            IEnumerable<(LabelledMember Other, IOperation Part)> heldEarlier =
                holdings.TakeWhile(earlier => earlier.Value != value)
                .Where(earlier => !AreAlternatives(earlier.Value, value))
                .SelectMany(earlier => parts
                    .Where(part =>
                        code.LabelOf(part.Variable()!) is null && earlier.Parts.Any(other => SameInstance(part, other)))
                    .Select(part => (earlier.Member, part)));
            foreach (var (other, part) in named.Concat(heldEarlier).Where(found => Owner.Of(found.Other) != Owner.Of(member))
                .Take(1))
            {
                yield return Diagnostic.Create(
                    Descriptors.SharedInstance, value.Syntax.GetLocation(), member.Symbol.Name, other.Symbol.Name,
                    part.Variable()!.Name);
            }
        }
    }

    /// <summary>A layer of unknown type inside a container may well be an activation, which any side can have.</summary>
    private static bool IsShareable(ModelCode code, IOperation part, IOperation whole) => part.Variable() is not null &&
        part.Type.IsComponent() && code.Trains(part) >= (part == whole.Bare() ? HasParameters.Perhaps : HasParameters.Yes);

    private static bool SameInstance(IOperation first, IOperation second) =>
        SymbolFacts.Same(first.Variable(), second.Variable()) &&
        (first is IMemberReferenceOperation || first.LastWrite()?.Site == second.LastWrite()?.Site);

    private static bool AreAlternatives(IOperation first, IOperation second) =>
        first.Ancestors().Intersect(second.Ancestors()).FirstOrDefault() is IConditionalOperation or ISwitchOperation;
}
