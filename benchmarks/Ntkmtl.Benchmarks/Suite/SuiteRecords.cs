namespace Ntkmtl.Benchmarks.Suite;

/// <summary>One training run on a problem.</summary>
internal sealed record SuiteRun(string Method, double Rate, int Seed = 0)
{
    public override string ToString() => FormattableString.Invariant($"{Method}-rate={Rate}-seed={Seed}");
}

/// <summary>What a run scored on one split.</summary>
/// <param name="Score">See <see cref="SuiteProblem.Score"/>. It is NaN for a run that diverged.</param>
/// <param name="Metrics">The metrics by task.</param>
internal sealed record Outcome(double Score, double[][] Metrics)
{
    public static Outcome Diverged { get; } = new(double.NaN, []);

    /// <summary>The score, with a run that diverged as the worst.</summary>
    public double Badness() => double.IsNaN(Score) ? double.PositiveInfinity : Score;
}

/// <summary>All that a search may know of a run. Its test figures are in another file.</summary>
/// <param name="Run">The run.</param>
/// <param name="Size">The problem's <see cref="SuiteProblem.Size"/> at the time.</param>
/// <param name="Validation">The figures of the epoch that was kept.</param>
/// <param name="ProcessorSeconds">The processor time of the whole run.</param>
/// <param name="Steps">Its steps, or 0 if it diverged.</param>
/// <param name="Losses">The tasks' mean training losses in the last epoch.</param>
/// <param name="Weights">The method's mean weights in that epoch.</param>
internal sealed record RunResult(
    SuiteRun Run, string Size, Outcome Validation, double ProcessorSeconds, int Steps, double[] Losses, double[] Weights);

/// <summary>What validation chose for a contender, and what its step costs.</summary>
/// <param name="Contender">Its name in the table.</param>
/// <param name="Chosen">The best run of the search, whose method and rate the other seeds get.</param>
/// <param name="IsAtEdge">Whether the search ended with its best rate still the lowest or highest.</param>
/// <param name="PlainSteps">The processor time of a step, over that of a step of the plain sum.</param>
internal sealed record Entry(string Contender, SuiteRun Chosen, bool IsAtEdge, double PlainSteps);
