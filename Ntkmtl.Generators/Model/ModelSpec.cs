using Ntkmtl.Declarations;

namespace Ntkmtl.Generators.Model;

// These records are the generator's cache key. They must compare by value and hold no symbol, syntax node or location.
// Types and references to members are C# text, ready to write.

/// <summary>Everything that the text of one generated file depends on.</summary>
/// <param name="FileName">Unique in the compilation, whatever the letter case.</param>
/// <param name="Class">Where the model is declared.</param>
/// <param name="Trunk">How the trunk runs.</param>
/// <param name="Components">The labelled modules and parameters other than heads.</param>
/// <param name="Heads">The heads, in task order.</param>
/// <param name="Registration">How members reach TorchSharp.</param>
/// <param name="Forward">Which forward method to write.</param>
/// <param name="IsBroken">The model has an error: write its members without bodies, so that only that error shows.</param>
internal sealed record ModelSpec(
    string FileName,
    ClassSpec Class,
    TrunkSpec Trunk,
    EquatableArray<ComponentSpec> Components,
    EquatableArray<HeadSpec> Heads,
    RegistrationSpec Registration,
    ForwardKind Forward,
    bool IsBroken);

/// <summary>Declarations such as <c>partial class Net&lt;T&gt;</c> run from the outermost type to the model.</summary>
internal sealed record ClassSpec(string? Namespace, EquatableArray<string> Declarations, string FullName, bool NeedsBaseClass);

/// <summary>
/// CopyInput rebuilds <c>input</c> with <c>map</c> applied to its tensors, and is null where that cannot be done.
/// </summary>
internal sealed record TrunkSpec(string Callee, EquatableArray<InputSpec> Inputs, RepresentationKind Kind, string? CopyInput)
{
    /// <summary>Whether the trunk is one module that no method wires.</summary>
    public bool IsModule { get; init; }

    /// <summary>Several inputs travel as a tuple.</summary>
    public string PackedType => Inputs.Count == 1 ? Inputs[0].Type : $"({string.Join(", ", Inputs.Select(input => input.Type))})";
}

internal sealed record InputSpec(string Name, string Type);

internal sealed record ComponentSpec(string Name, string Reference, Label Label, string? Head);

/// <summary>Options are the member initialisers of the head's <c>HeadOptions</c>.</summary>
internal sealed record HeadSpec(
    string Name, string Reference, string Property, HeadKind Kind, bool IsLinear, bool TakesInputs, int Representation,
    EquatableArray<string> Options);

/// <summary>How a model's members reach TorchSharp.</summary>
/// <param name="Constructor">The heading of the constructor to generate, if any.</param>
/// <param name="OnFirstUse">No constructor can register, so the members that list components do.</param>
/// <param name="Overridden">Those of these members that the user has overridden already.</param>
/// <param name="ModuleProperties">Auto-properties that hold modules.</param>
/// <param name="ParameterProperties">Auto-properties that hold parameters.</param>
internal sealed record RegistrationSpec(
    string? Constructor,
    bool OnFirstUse,
    EquatableArray<string> Overridden,
    EquatableArray<string> ModuleProperties,
    EquatableArray<string> ParameterProperties);

internal enum ForwardKind
{
    /// <summary>The base class declares a <c>forward</c> with the model's inputs and outputs.</summary>
    Override,

    /// <summary>The base class has none, so write <c>forward</c> and <c>call</c>.</summary>
    Declare,

    /// <summary>The user has a <c>forward</c>, so write <c>ForwardTasks</c>.</summary>
    Beside,
}
