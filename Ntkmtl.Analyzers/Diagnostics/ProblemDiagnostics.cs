using Microsoft.CodeAnalysis;
using Ntkmtl.Generators.Reading;

namespace Ntkmtl.Analyzers;

/// <summary>Turns what the model reader finds into diagnostics.</summary>
internal static class ProblemDiagnostics
{
    public static readonly Dictionary<ProblemKind, DiagnosticDescriptor> ByKind = new()
    {
        [ProblemKind.NotPartial] = Descriptors.NotPartial,
        [ProblemKind.NotAClass] = Descriptors.NotAClass,
        [ProblemKind.WrongBaseClass] = Descriptors.WrongBaseClass,
        [ProblemKind.NoTrunk] = Descriptors.NoTrunk,
        [ProblemKind.NoHead] = Descriptors.NoHead,
        [ProblemKind.ConflictingLabels] = Descriptors.ConflictingLabels,
        [ProblemKind.StaticMember] = Descriptors.StaticMember,
        [ProblemKind.NotAComponent] = Descriptors.NotAComponent,
        [ProblemKind.Inaccessible] = Descriptors.Inaccessible,
        [ProblemKind.TrunkNeedsMethod] = Descriptors.TrunkNeedsMethod,
        [ProblemKind.WrongTrunkMethod] = Descriptors.WrongTrunkMethod,
        [ProblemKind.WrongHead] = Descriptors.WrongHead,
        [ProblemKind.UnknownHead] = Descriptors.UnknownHead,
        [ProblemKind.LossMethodMissing] = Descriptors.LossMethodMissing,
        [ProblemKind.LossMethodSignature] = Descriptors.LossMethodSignature,
        [ProblemKind.WrongOption] = Descriptors.WrongOption,
        [ProblemKind.NameClash] = Descriptors.NameClash,
        [ProblemKind.LanguageTooOld] = Descriptors.LanguageTooOld,
    };

    /// <summary>Null for what the compiler reports already.</summary>
    public static Diagnostic? Create(Problem problem, INamedTypeSymbol model) => problem.Kind == ProblemKind.Unresolved ? null
        : Diagnostic.Create(
            ByKind[problem.Kind], Place(problem, model), FixHint.Of(problem.Detail), problem.Symbol.Name, problem.Detail);

    /// <summary>Where the user declared a symbol, or else the model, for what it inherits from another assembly.</summary>
    public static Location Place(ISymbol symbol, INamedTypeSymbol model) =>
        (SymbolFacts.Same(symbol.ContainingAssembly, model.ContainingAssembly) ? symbol.Locations : []).Concat(model.Locations)
            .First(location => location.IsInSource && !location.IsGenerated());

    private static Location Place(Problem problem, INamedTypeSymbol model) =>
        problem is { Kind: ProblemKind.NotPartial, Symbol: INamedTypeSymbol type }
            ? type.Declarations().First(declaration => !declaration.IsPartial()).Identifier.GetLocation()
            : Place(problem.Symbol, model);
}
