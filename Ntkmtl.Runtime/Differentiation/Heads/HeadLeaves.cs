namespace Ntkmtl.Differentiation;

/// <summary>The leaves outside the trunk that a head's losses reach.</summary>
/// <param name="Declared">The trainable parameters that the user gave the head. They are the same on every rank.</param>
/// <param name="Further">Any others: another head's parameters, a target's graph, or something outside the model.</param>
internal sealed record HeadLeaves(Parameter[] Declared, Tensor[] Further)
{
    /// <summary>Whether there may be more, because the graph cannot be read.</summary>
    public bool AreIncomplete { get; init; }

    public Tensor[] All => field ??= [.. Declared, .. Further];

    /// <summary>For each of a step's heads, whether it is known that no other reaches its leaves.</summary>
    public static bool[] AreExclusive(HeadLeaves[] heads)
    {
        Dictionary<nint, int> users = new(heads.SelectMany(head => head.All).CountBy(Tensors.Identity));
        return Array.ConvertAll(heads, head => !head.AreIncomplete && head.All.All(leaf => users[leaf.Identity()] == 1));
    }
}
