using Ntkmtl.Declarations;

namespace Ntkmtl.Generators.Model;

// Like ModelSpec, these records compare by value and hold only C# text.

/// <summary>Options are the member initialisers of the task's <c>HeadOptions</c>.</summary>
internal abstract record TaskSpec(string Name, string Reference, EquatableArray<string> Options);

/// <summary>The method takes its tensors in order, with the heads' outputs at OutputsPosition among them.</summary>
internal sealed record ObjectiveSpec(
    string Name, string Reference, EquatableArray<string> Options, int Tensors, int? OutputsPosition)
    : TaskSpec(Name, Reference, Options);

/// <summary>One [TaskHead] label. Several on one member have the same Name.</summary>
internal sealed record HeadSpec(string Name, string Reference, EquatableArray<string> Options, string Property, HeadKind Kind)
    : TaskSpec(Name, Reference, Options)
{
    public bool IsLinear { get; init; }

    /// <summary>Whether it, or each of its elements, is a module that takes the trunk's whole result as an array.</summary>
    public bool TakesArray { get; init; }

    /// <summary>Whether its method takes the trunk's inputs too.</summary>
    public bool TakesInputs { get; init; }

    public bool HasTarget { get; init; }

    /// <inheritdoc cref="HeadDeclaration.Representation"/>
    public int Representation { get; init; }

    /// <inheritdoc cref="HeadDeclaration.WholeInput"/>
    public LayoutSpec? WholeInput { get; init; }

    /// <summary>What it, or each of its elements, returns.</summary>
    public LayoutSpec Output { get; init; } = LayoutSpec.Single;

    public bool HasElements => Kind is HeadKind.List or HeadKind.Dictionary;
}
