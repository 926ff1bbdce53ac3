namespace Ntkmtl;

/// <summary>What a hand-written model can tell <c>Backward</c> beyond its losses. Lists are in task order.</summary>
public sealed record StepOptions
{
    /// <summary>The tensor that all heads read, for methods that differentiate there.</summary>
    public Tensor? Representation { get; init; }

    /// <summary>
    /// Each task's own parameters, for methods that treat the heads one by one. Any other leaf that a loss reaches counts as a
    /// head too, with a note. An empty list is a model without heads, where only the shared parameters get gradients.
    /// </summary>
    public IReadOnlyList<IEnumerable<Parameter>>? Heads { get; init; }

    /// <summary>Names for reports and errors.</summary>
    public IReadOnlyList<string>? TaskNames { get; init; }

    /// <summary>Fixed factors on the weights, applied after the method has balanced the tasks.</summary>
    public IReadOnlyList<double>? Preferences { get; init; }

    /// <summary>Parameters that the losses reach but that must get no gradient, such as a critic's in an actor's step.</summary>
    public IEnumerable<Parameter>? Outside { get; init; }
}
