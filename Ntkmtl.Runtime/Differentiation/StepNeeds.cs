namespace Ntkmtl.Differentiation;

/// <summary>What a method will ask of a step, so that the forward pass can take the route that suits it.</summary>
/// <param name="HeadGraphs">It differentiates the heads' own graphs again, so they must be kept.</param>
/// <param name="PassesPerTask">How many gradients on the shared parameters it compares for each task.</param>
internal readonly record struct StepNeeds(bool HeadGraphs, int PassesPerTask)
{
    /// <summary>It asks for the eigenvalues of single tasks on the shared parameters.</summary>
    public bool SingleTasks { get; init; }
}
