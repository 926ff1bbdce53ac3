using Microsoft.CodeAnalysis;

namespace Ntkmtl.Declarations;

/// <summary>Turns what the model reader finds into diagnostics.</summary>
internal static class MistakeDiagnostics
{
    public static readonly Dictionary<MistakeKind, DiagnosticDescriptor> ByKind = new()
    {
        [MistakeKind.NotPartial] = Descriptors.NotPartial,
        [MistakeKind.NotAClass] = Descriptors.NotAClass,
        [MistakeKind.WrongBaseClass] = Descriptors.WrongBaseClass,
        [MistakeKind.NoTrunk] = Descriptors.NoTrunk,
        [MistakeKind.NoHead] = Descriptors.NoHead,
        [MistakeKind.ConflictingLabels] = Descriptors.ConflictingLabels,
        [MistakeKind.StaticMember] = Descriptors.StaticMember,
        [MistakeKind.NotAComponent] = Descriptors.NotAComponent,
        [MistakeKind.Inaccessible] = Descriptors.Inaccessible,
        [MistakeKind.TrunkNeedsMethod] = Descriptors.TrunkNeedsMethod,
        [MistakeKind.WrongTrunkMethod] = Descriptors.WrongTrunkMethod,
        [MistakeKind.WrongHead] = Descriptors.WrongHead,
        [MistakeKind.UnknownHead] = Descriptors.UnknownHead,
        [MistakeKind.LossMethodMissing] = Descriptors.LossMethodMissing,
        [MistakeKind.LossMethodSignature] = Descriptors.LossMethodSignature,
        [MistakeKind.WrongOption] = Descriptors.WrongOption,
        [MistakeKind.NameClash] = Descriptors.NameClash,
        [MistakeKind.LanguageTooOld] = Descriptors.LanguageTooOld,
        [MistakeKind.WrongObjective] = Descriptors.WrongObjective,
        [MistakeKind.UnnamedLoss] = Descriptors.UnnamedLoss,
    };

    /// <summary>Null for what the compiler reports already.</summary>
    public static Diagnostic? Create(Mistake mistake, INamedTypeSymbol model) => mistake.Kind == MistakeKind.Unresolved ? null
        : Diagnostic.Create(
            ByKind[mistake.Kind], Place(mistake, model), FixHint.Of(mistake.Detail), mistake.Symbol.Name, mistake.Detail);

    /// <summary>Where the user declared a symbol, or else the model, for what it inherits from another assembly.</summary>
    public static Location Place(ISymbol symbol, INamedTypeSymbol model) =>
        (SymbolFacts.Same(symbol.ContainingAssembly, model.ContainingAssembly) ? symbol.Locations : []).Concat(model.Locations)
            .First(location => location.IsInSource && !location.IsGenerated());

    private static Location Place(Mistake mistake, INamedTypeSymbol model) =>
        mistake is { Kind: MistakeKind.NotPartial, Symbol: INamedTypeSymbol type }
            ? type.Declarations().First(declaration => !declaration.IsPartial()).Identifier.GetLocation()
            : Place(mistake.Symbol, model);
}
