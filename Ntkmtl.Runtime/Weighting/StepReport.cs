namespace Ntkmtl;

/// <summary>What one <c>Backward</c> did, in task order. It holds nothing to dispose.</summary>
public sealed class StepReport
{
    internal StepReport(
        string[] tasks, bool[] labelled, double[] losses, double[] weights, double[] eigenvalues, StepNote[] notes)
    {
        Tasks = tasks;
        Labelled = labelled;
        Losses = losses;
        Weights = weights;
        Eigenvalues = eigenvalues;
        Notes = notes;
    }

    /// <summary>The tasks' names.</summary>
    public IReadOnlyList<string> Tasks { get; }

    /// <summary>Whether the batch had a label for each task. One without has loss 0 and took no part in the step.</summary>
    public IReadOnlyList<bool> Labelled { get; }

    /// <summary>The unweighted losses.</summary>
    public IReadOnlyList<double> Losses { get; }

    /// <summary>The factor on each task's shared gradient, with its preference and before any clipping.</summary>
    public IReadOnlyList<double> Weights { get; }

    /// <summary>Each task's largest NTK eigenvalue, or empty for a method that has none.</summary>
    public IReadOnlyList<double> Eigenvalues { get; }

    /// <summary>What should be known about this step, such as a solver's fallback; usually nothing.</summary>
    public IReadOnlyList<StepNote> Notes { get; }

    /// <summary>The texts of all <see cref="Notes"/>, or null if there are none.</summary>
    public string? Note => Notes.Count == 0 ? null : string.Join(' ', Notes.Select(note => note.Text));
}
