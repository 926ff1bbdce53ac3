namespace Ntkmtl;

/// <summary>What one <c>Backward</c> did, in task order. It holds nothing to dispose.</summary>
public sealed class StepReport
{
    internal StepReport(string[] tasks, bool[] labelled, double[] losses, double[] weights, double[] eigenvalues, string? note)
    {
        Tasks = tasks;
        Labelled = labelled;
        Losses = losses;
        Weights = weights;
        Eigenvalues = eigenvalues;
        Note = note;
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

    /// <summary>What the method wants known about this step, such as a solver's fallback; usually null.</summary>
    public string? Note { get; }
}
