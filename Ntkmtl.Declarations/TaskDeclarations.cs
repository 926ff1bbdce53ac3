using System.Collections.Immutable;
using Microsoft.CodeAnalysis;

namespace Ntkmtl.Declarations;

internal enum HeadKind
{
    Module,
    List,
    Dictionary,
    Method,
}

/// <summary>A tensor that a task takes from <c>Targets</c> by name.</summary>
/// <param name="Property">Its name in <c>Targets</c>.</param>
/// <param name="Source">The parameter that asks for it, or the head whose RowWeightsFrom does.</param>
internal sealed record NamedTensor(string Property, ISymbol Source)
{
    public static NamedTensor Of(IParameterSymbol parameter) => new(GeneratedNames.PascalCase(parameter.Name), parameter);
}

/// <summary>One [TaskHead] or [Objective] label.</summary>
internal abstract record TaskDeclaration(LabelledMember Member)
{
    /// <summary>The named tensors that the objective or the loss method takes, in order.</summary>
    public ImmutableArray<NamedTensor> Arguments { get; init; } = [];

    /// <summary>All that the task adds to <c>Targets</c> beside a target of its own.</summary>
    public virtual IEnumerable<NamedTensor> NamedTensors => Arguments;

    public string TaskName => Option("Name").Value as string ?? Member.Symbol.Name;

    /// <inheritdoc cref="LabelledMember.Option"/>
    public TypedConstant Option(string name) => Member.Option(name);
}

/// <summary>An objective.</summary>
/// <param name="Member">Its method.</param>
/// <param name="OutputsPosition">Which of the method's parameters takes the heads' outputs, if any.</param>
internal sealed record ObjectiveDeclaration(LabelledMember Member, int? OutputsPosition) : TaskDeclaration(Member);

/// <summary>A head with one of its losses. A member with several [TaskHead] labels has one of these for each.</summary>
/// <param name="Member">Its member.</param>
/// <param name="Kind">How many modules it is.</param>
/// <param name="Element">The type of its module, or of each; null for a method.</param>
/// <param name="Property">Its name in the generated records.</param>
internal sealed record HeadDeclaration(LabelledMember Member, HeadKind Kind, ITypeSymbol? Element, string Property)
    : TaskDeclaration(Member)
{
    /// <summary>The type as which it takes the trunk's whole result; null where it reads one tensor.</summary>
    public TensorLayout? WholeInput { get; init; }

    /// <summary>What it, or each of its elements, returns; null where it is wrongly declared.</summary>
    public TensorLayout? Output { get; init; }

    /// <summary>Which element it reads of a tuple or record that the trunk returns.</summary>
    public int Representation { get; init; }

    /// <summary>The name of the built-in loss.</summary>
    public string? Loss { get; init; }

    public IMethodSymbol? LossMethod { get; init; }

    /// <summary>The members that options such as TaskNamesFrom name, by the name of the option without its From.</summary>
    public ImmutableArray<(string Option, ISymbol Member)> Lists { get; init; } = [];

    /// <summary>It has no loss, so only objectives read it.</summary>
    public bool IsOutputOnly => Member.Attribute.AttributeConstructor is { Parameters.IsEmpty: true };

    public bool HasElements => Kind is HeadKind.List or HeadKind.Dictionary;

    public bool ReturnsSeveral => Output is { Kind: not LayoutKind.Single };

    public NamedTensor? RowWeights =>
        Option("RowWeightsFrom").Value is string name ? new(GeneratedNames.PascalCase(name), Member.Symbol) : null;

    public override IEnumerable<NamedTensor> NamedTensors => RowWeights is { } weights ? Arguments.Prepend(weights) : Arguments;
}
