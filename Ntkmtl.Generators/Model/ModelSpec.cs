using Ntkmtl.Declarations;

namespace Ntkmtl.Generators.Model;

// These records are the generator's cache key. They must compare by value and hold no symbol, syntax node or location.
// Types and references to members are C# text, ready to write.

/// <summary>Everything that the text of one generated file depends on.</summary>
/// <param name="FileName">Unique in the compilation, whatever the letter case.</param>
/// <param name="Class">Where the model is declared.</param>
/// <param name="Trunk">How the trunk runs.</param>
/// <param name="Components">The labelled modules and parameters other than heads.</param>
/// <param name="Tasks">The heads and objectives, in order.</param>
/// <param name="NamedTensors">The properties of Targets that tasks take by name, among which a head's target may be.</param>
/// <param name="Registration">How members reach TorchSharp.</param>
/// <param name="Forward">Which forward method to write.</param>
/// <param name="IsBroken">The model has an error: write its members without bodies, so that only that error shows.</param>
internal sealed record ModelSpec(
    string FileName,
    ClassSpec Class,
    TrunkSpec Trunk,
    EquatableArray<ComponentSpec> Components,
    EquatableArray<TaskSpec> Tasks,
    EquatableArray<string> NamedTensors,
    RegistrationSpec Registration,
    ForwardKind Forward,
    bool IsBroken)
{
    public IEnumerable<HeadSpec> Heads => Tasks.OfType<HeadSpec>();

    /// <summary>One head for each member, however many labels it has.</summary>
    public IEnumerable<HeadSpec> HeadMembers => Heads.GroupBy(head => head.Name, (_, labels) => labels.First());

    /// <summary>Whether the trunk returns a list of which some head reads one entry.</summary>
    public bool HasEntryPerModule => Trunk.Result.Kind == LayoutKind.List && Heads.Any(head => head.WholeInput is null);
}

/// <summary>Declarations such as <c>partial class Net&lt;T&gt;</c> run from the outermost type to the model.</summary>
internal sealed record ClassSpec(string? Namespace, EquatableArray<string> Declarations, string FullName, bool NeedsBaseClass);

/// <summary>How the trunk runs. In a model with only objectives it has no inputs, and nothing calls it.</summary>
/// <param name="Callee">What to call.</param>
/// <param name="Inputs">What it takes.</param>
/// <param name="Result">What it returns.</param>
/// <param name="CopyInput">Rebuilds <c>input</c> with <c>map</c> applied to its tensors; null where that cannot be done.</param>
internal sealed record TrunkSpec(string Callee, EquatableArray<InputSpec> Inputs, LayoutSpec Result, string? CopyInput)
{
    /// <summary>Whether the trunk is one module that no method wires.</summary>
    public bool IsModule { get; init; }

    /// <summary>Several inputs, or none, travel as a tuple.</summary>
    public string PackedType => Inputs.Count switch
    {
        0 => "global::System.ValueTuple",
        1 => Inputs[0].Type,
        _ => $"({string.Join(", ", Inputs.Select(input => input.Type))})",
    };
}

internal sealed record InputSpec(string Name, string Type);

internal sealed record ComponentSpec(string Name, string Reference, Label Label, string? Head);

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

    /// <summary>The model has only objectives.</summary>
    None,
}
