namespace Ntkmtl.Differentiation;

/// <summary>One rank's forward pass, with a route chosen for every task. Nothing has been differentiated or sent.</summary>
/// <param name="Names">The tasks' names.</param>
/// <param name="Preferences">Their preferences.</param>
/// <param name="Groups">The groups that hold them.</param>
/// <param name="Trunk">What they share.</param>
internal sealed record ForwardPass(string[] Names, double[] Preferences, HeadGroup[] Groups, Trunk Trunk)
{
    public required IReadOnlyList<StepNote> Notes { get; init; }

    /// <summary>Lists the trainable parameters that the user has given to heads. Only several ranks need the list.</summary>
    public required Func<Parameter[]> HeadParameters { get; init; }

    /// <summary>Lists the trainable parameters that must get no gradient.</summary>
    public required Func<Parameter[]> Outside { get; init; }

    /// <summary>Whether a loss reaches a leaf that is neither shared nor a head's.</summary>
    public required bool ReachesForeignLeaves { get; init; }

    /// <summary>Whether only the passes can show that some loss depends on the shared parameters.</summary>
    public required bool MayMissTrunk { get; init; }

    /// <summary>Names a head's parameter, or for null the shared ones.</summary>
    public required Func<Parameter?, string> DescribeParameter { get; init; }
}
