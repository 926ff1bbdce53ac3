using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Diagnostics;
using Microsoft.CodeAnalysis.Operations;
using Ntkmtl.Analyzers.Flow;
using Ntkmtl.Declarations;

namespace Ntkmtl.Analyzers;

/// <summary>Finds a tensor that reaches a head through a field, around the representation.</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class TensorInFieldAnalyzer : ModelAnalyzer
{
    /// <inheritdoc/>
    public override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics { get; } = [Descriptors.TensorInField];

    private protected override IEnumerable<Diagnostic> Analyze(ModelCode code) =>
        from side in code.Sides
        where side.Key != Owner.Trunk && !side.Key.IsObjectiveIn(code.Model)
        from read in side.Value.All
        where read.IsCertain && HoldsTensors(read.Member) && (read.Site.Parent as ISimpleAssignmentOperation)?.Target != read.Site
        where code.WritesTo(read.Member).Any(write => IsInTrunk(code, write) && MayCarryGradient(code, write.Value))
        select Diagnostic.Create(Descriptors.TensorInField, read.Site.Syntax.GetLocation(), read.Member.Name, side.Key.Head);

    private static bool HoldsTensors(ISymbol member) => member.ValueType()?.Constituents().Any(TorchTypes.IsTensor) == true;

    private static bool IsInTrunk(ModelCode code, Write write) => code.Sides[Owner.Trunk].All
        .Any(use => use.IsCertain && SymbolFacts.Same(use.Member, write.Target) && use.Site.Ancestors().Contains(write.Site));

    /// <summary>Whether a module or parameter may have gone into a value. A mask made from the input is no detour.</summary>
    private static bool MayCarryGradient(ModelCode code, IOperation? value) => value switch
    {
        null => true,
        IInvocationOperation { TargetMethod.Name: "detach" } => false,
        IInvocationOperation { TargetMethod.DeclaringSyntaxReferences.IsEmpty: false } call
            when code.Owns(call.TargetMethod) => true,
        ILocalReferenceOperation or IParameterReferenceOperation when !value.Type.IsComponent() =>
            value.LastWrite() is { } write && MayCarryGradient(code, write.Value),
        _ => value.Type.IsComponent() || value.ChildOperations.Any(part => MayCarryGradient(code, part)),
    };
}
