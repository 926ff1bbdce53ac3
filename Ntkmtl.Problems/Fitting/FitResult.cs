using Ntkmtl.Training.Comparing;

namespace Ntkmtl.Problems.Fitting;

internal enum MeasuredRows
{
    /// <summary>Rows that nothing was learned from or chosen by.</summary>
    Test,

    /// <summary>Each row is answered by the networks that did not train on it, but it helped to choose them.</summary>
    Validation,
}

/// <summary>What a fit found. This is the tool's JSON output.</summary>
/// <param name="Tasks">Each target's metrics.</param>
/// <param name="MeasuredOn">The kind of rows that those are of.</param>
/// <param name="Rows">Their number.</param>
/// <param name="Networks">The networks in the model.</param>
/// <param name="Trials">The trials that were compared for it.</param>
/// <param name="Finished">False if the time limit cut the fit short.</param>
/// <param name="Seconds">The time of the command that got this far.</param>
internal sealed record FitResult(
    IReadOnlyList<TaskResult> Tasks,
    MeasuredRows MeasuredOn,
    int Rows,
    int Networks,
    IReadOnlyList<TrialResult> Trials,
    bool Finished,
    double Seconds);

/// <param name="Recipe">The recipe's name.</param>
/// <param name="Method">Its method.</param>
/// <param name="Steps">The length of its schedule.</param>
/// <param name="BestStep">The step at which its networks were kept, on average.</param>
/// <param name="Gap">Its validation error over the best trial's of each target, as the mean percentage above.</param>
/// <param name="Shares">Its share of each target's answer.</param>
internal sealed record TrialResult(
    string Recipe, string Method, int Steps, int BestStep, double Gap, IReadOnlyList<double> Shares);
