using Microsoft.CodeAnalysis;

namespace Ntkmtl.Declarations;

/// <summary>A reason why a model cannot be generated as declared. Each kind but the last has a diagnostic.</summary>
/// <param name="Kind">What is wrong.</param>
/// <param name="Symbol">The user's type or member where it is wrong.</param>
/// <param name="Detail">What the kind's comment says, or empty.</param>
internal sealed record Mistake(MistakeKind Kind, ISymbol Symbol, string Detail = "");

internal static class Mistakes
{
    /// <summary>Whether a symbol is reported already, so that more about it would be noise.</summary>
    public static bool AnyAt(this List<Mistake> mistakes, ISymbol symbol) =>
        mistakes.Any(mistake => SymbolFacts.Same(mistake.Symbol, symbol));
}

internal enum MistakeKind
{
    /// <summary>The model, or a type around it, is not partial.</summary>
    NotPartial,

    /// <summary>The labels are in something other than a plain class. Detail: what it is.</summary>
    NotAClass,

    /// <summary>The base class is not a TorchSharp module, or is a complete model itself. Detail: which.</summary>
    WrongBaseClass,

    NoTrunk,

    NoHead,

    /// <summary>A member has two different labels.</summary>
    ConflictingLabels,

    StaticMember,

    /// <summary>A labelled field or property is not a module or parameter. Detail: its type.</summary>
    NotAComponent,

    /// <summary>Generated code cannot use a member, or an input or output type. Detail: why.</summary>
    Inaccessible,

    /// <summary>The trunk is not a single callable module, and no method wires it.</summary>
    TrunkNeedsMethod,

    /// <summary>Detail: what the method must be.</summary>
    WrongTrunkMethod,

    /// <summary>Detail: what the head must be.</summary>
    WrongHead,

    /// <summary>A [HeadPart] names no head. Detail: the name.</summary>
    UnknownHead,

    /// <summary>Detail: the name.</summary>
    LossMethodMissing,

    /// <summary>Detail: the plainest signature that would do.</summary>
    LossMethodSignature,

    /// <summary>Detail: what the objective must do.</summary>
    WrongObjective,

    /// <summary>One of a member's several [TaskHead] labels has no Name.</summary>
    UnnamedLoss,

    /// <summary>An option of a task is out of range or does not apply. Detail: a sentence with the remedy.</summary>
    WrongOption,

    /// <summary>Detail: a phrase that names the other side.</summary>
    NameClash,

    /// <summary>The project's C# version is older than the generated code's. Detail: the version.</summary>
    LanguageTooOld,

    /// <summary>Half-typed code, which the compiler reports already.</summary>
    Unresolved,
}
