namespace Ntkmtl;

/// <summary>What a hand-written model can tell <c>Backward</c> beyond its losses. Lists are in task order.</summary>
public sealed record StepOptions
{
    /// <summary>The tensor that all heads read, for methods that differentiate there.</summary>
    public Tensor? Representation { get; init; }

    /// <summary>
    /// Each task's own parameters, or an empty list for a model without heads. Only these and the shared parameters then get
    /// gradients, which saves gradient methods a pass through the trunk. By default, every other leaf counts as a head.
    /// </summary>
    public IReadOnlyList<IEnumerable<Parameter>>? Heads { get; init; }

    /// <summary>Names for reports and errors.</summary>
    public IReadOnlyList<string>? TaskNames { get; init; }

    /// <summary>Fixed factors on the weights, applied after the method has balanced the tasks.</summary>
    public IReadOnlyList<double>? Preferences { get; init; }
}
