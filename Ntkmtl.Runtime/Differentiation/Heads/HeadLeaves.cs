namespace Ntkmtl.Differentiation;

/// <summary>The leaves outside the trunk that a head's losses reach.</summary>
/// <param name="Declared">The trainable parameters that the user gave the head. They are the same on every rank.</param>
/// <param name="Further">Any others: another head's parameters, a target's graph, or something outside the model.</param>
internal sealed record HeadLeaves(Parameter[] Declared, Tensor[] Further)
{
    /// <summary>Whether there may be more, because the graph cannot be read.</summary>
    public bool AreIncomplete { get; init; }

    public Tensor[] All => field ??= [.. Declared, .. Further];
}
