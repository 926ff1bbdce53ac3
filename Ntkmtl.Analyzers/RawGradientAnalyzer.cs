using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Diagnostics;
using Microsoft.CodeAnalysis.Operations;
using Ntkmtl.Analyzers.Flow;
using Ntkmtl.Declarations;

namespace Ntkmtl.Analyzers;

/// <summary>Finds <c>autograd.grad</c> in a model, where a mistake in its arguments ends the process.</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class RawGradientAnalyzer : ModelAnalyzer
{
    /// <inheritdoc/>
    public override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics { get; } = [Descriptors.RawGradient];

    // A base class may serve several models, so each model answers for the code of its own class only.
    private protected override IEnumerable<Diagnostic> Analyze(ModelCode code) =>
        from member in code.Model.Type.GetMembers()
        where member is not ITypeSymbol && !member.IsImplicitlyDeclared
        from call in code.Body(member)?.Descendants().OfType<IInvocationOperation>() ?? []
        where call.TargetMethod is { Name: "grad", ContainingType.Name: "autograd" } && call.TargetMethod.IsFromTorchSharp()
        select Diagnostic.Create(Descriptors.RawGradient, call.Syntax.GetLocation());
}
