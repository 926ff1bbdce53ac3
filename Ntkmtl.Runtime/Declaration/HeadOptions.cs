using System.ComponentModel;

namespace Ntkmtl.CompilerServices;

/// <summary>What generated code passes on from a <see cref="TaskHeadAttribute"/>.</summary>
/// <param name="Member">The name of the head's member.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed record HeadOptions(string Member)
{
    /// <summary>The built-in loss, used unless there is a <see cref="LossMethod"/>.</summary>
    public TaskLoss Loss { get; init; }

    /// <summary>The user's own loss, from output and target.</summary>
    public Func<Tensor, Tensor, Tensor>? LossMethod { get; init; }

    /// <inheritdoc cref="TaskHeadAttribute.Name"/>
    public string? Name { get; init; }

    /// <summary>The name of each element's or column's task.</summary>
    public IReadOnlyList<string>? TaskNames { get; init; }

    /// <inheritdoc cref="TaskHeadAttribute.TaskPerColumn"/>
    public bool TaskPerColumn { get; init; }

    /// <inheritdoc cref="TaskHeadAttribute.Preference"/>
    public double Preference { get; init; } = 1;

    /// <inheritdoc cref="TaskHeadAttribute.ClassWeights"/>
    public IReadOnlyList<double>? ClassWeights { get; init; }

    /// <inheritdoc cref="TaskHeadAttribute.LabelSmoothing"/>
    public double LabelSmoothing { get; init; }

    /// <inheritdoc cref="TaskHeadAttribute.IndependentRows"/>
    public bool IndependentRows { get; init; }

    /// <summary>The head's place in the tuple that the trunk returns.</summary>
    public int Representation { get; init; }

    /// <inheritdoc cref="TaskHeadAttribute.PositiveWeights"/>
    public IReadOnlyList<double>? PositiveWeights { get; init; }

    /// <inheritdoc cref="TaskHeadAttribute.RowWeightsFrom"/>
    public string? RowWeightsFrom { get; init; }

    /// <inheritdoc cref="TaskHeadAttribute.IgnoreLabel"/>
    public long? IgnoreLabel { get; init; }

    /// <inheritdoc cref="TaskHeadAttribute.KeepAllLabels"/>
    public bool KeepAllLabels { get; init; }

    /// <inheritdoc cref="TaskHeadAttribute.ClassDimension"/>
    public int? ClassDimension { get; init; }

    /// <inheritdoc cref="TaskHeadAttribute.Gamma"/>
    public double Gamma { get; init; } = 2;

    /// <summary>The user's own loss, where it takes more than one output and a target.</summary>
    public Func<LossArguments, Tensor>? GeneralLoss { get; init; }

    /// <summary>The named tensors of the batch that the loss method or the objective takes.</summary>
    public IReadOnlyList<string>? Arguments { get; init; }

    /// <summary>Whether the head has no loss, and so is no task.</summary>
    public bool OutputOnly { get; init; }

    /// <summary>Whether the head takes all the tensors that the trunk returns.</summary>
    public bool ReadsWholeResult { get; init; }

    /// <summary>Whether the head may differentiate one of those tensors by another.</summary>
    public bool TakesDerivatives { get; init; }

    /// <summary>Whether the objective takes the heads' outputs.</summary>
    public bool ReadsOutputs { get; init; }

    internal bool HasLossMethod => LossMethod is not null || GeneralLoss is not null;
}
