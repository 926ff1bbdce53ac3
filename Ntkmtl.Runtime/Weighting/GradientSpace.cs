namespace Ntkmtl;

/// <summary>Where the tasks' gradients are compared.</summary>
public enum GradientSpace
{
    /// <summary>On the shared parameters: a pass through the trunk for each task.</summary>
    Parameters,

    /// <summary>At the shared representation: no extra pass through the trunk.</summary>
    Representation,
}
