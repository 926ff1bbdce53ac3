namespace Ntkmtl;

/// <summary>What a method needs beside the losses, so that a loop can prepare that and no more.</summary>
[Flags]
public enum MethodNeeds
{
    /// <summary>The losses alone. One backward pass serves all tasks.</summary>
    None = 0,

    /// <summary>Single tasks' gradients on the shared parameters.</summary>
    TaskGradients = 1,

    /// <summary>The tasks' gradients at the representation that their heads read.</summary>
    Representation = 2,

    /// <summary>Validation scores, given to <see cref="TaskWeighter.EndEpoch"/>.</summary>
    Scores = 4,
}
