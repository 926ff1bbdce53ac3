namespace Ntkmtl;

/// <summary>How a method uses a step, declared beforehand so that the forward pass can take the route that suits it.</summary>
public readonly record struct MethodTraits
{
    /// <summary>
    /// How many gradients on the shared parameters it asks for per task, if it needs only their inner products or eigenvalues.
    /// With many, a trunk of linear layers is differentiated in closed form. It changes no result.
    /// </summary>
    public int PassesPerTask { get; init; }

    /// <summary>
    /// Whether it asks for single tasks' <see cref="TaskStep.Eigenvalue"/>. A large trunk of linear layers then gives that
    /// without forming the gradient. It changes only the rounding.
    /// </summary>
    public bool MeasuresSingleTasks { get; init; }

    /// <summary>Whether it compares the tasks' gradients at one representation, so that all tasks need the same rows.</summary>
    public bool ComparesAtRepresentation { get; init; }

    /// <summary>Whether it calls <see cref="TaskStep.AlignHeads"/>, for which the heads' graphs must be kept.</summary>
    public bool DifferentiatesHeadsTwice { get; init; }

    /// <summary>Whether it gets each batch's losses again after the optimiser's step, in <c>OnReplay</c>.</summary>
    public bool ReplaysBatch { get; init; }

    /// <summary>
    /// Whether it sets <see cref="TaskWeights.Eigenvalues"/>. A task without labels is then reported with λ = 0 and weight 1.
    /// </summary>
    public bool ReportsEigenvalues { get; init; }
}
