namespace Ntkmtl;

/// <summary>A method's decision for one step, with an entry for each of <see cref="TaskStep.Tasks"/>.</summary>
/// <param name="Shared">The factor on each task's gradient of the shared parameters.</param>
/// <param name="Heads">The factor on each task's gradient of its own parameters.</param>
public sealed record TaskWeights(IReadOnlyList<double> Shared, IReadOnlyList<double> Heads)
{
    /// <summary>Rows to combine in place of the gradients, in the shape of <see cref="TaskStep.Jacobian"/>.</summary>
    public Tensor? Rows { get; init; }

    /// <summary>Goes to <see cref="StepReport.Notes"/>, as <see cref="NoteKind.Other"/>.</summary>
    public string? Note { get; init; }

    /// <summary>Goes to <see cref="StepReport.Eigenvalues"/>, with <see cref="MethodTraits.ReportsEigenvalues"/>.</summary>
    public IReadOnlyList<double>? Eigenvalues { get; init; }

    /// <summary>From the norm of the weighted shared gradient, a last factor on it.</summary>
    public Func<double, double>? Rescale { get; init; }

    /// <summary>Weights for whole losses: the heads get them too.</summary>
    public static TaskWeights ForLosses(IReadOnlyList<double> weights) => new(weights, weights);

    /// <summary>Weights for the shared parameters only: each head gets its own gradient.</summary>
    public static TaskWeights ForTrunk(IReadOnlyList<double> weights) => new(weights, [.. weights.Select(_ => 1.0)]);
}
