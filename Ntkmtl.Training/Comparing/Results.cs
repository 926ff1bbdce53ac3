using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Training.Comparing;

/// <summary>A task's test metrics by name. This and the records below are the tool's JSON output.</summary>
internal sealed record TaskResult(string Name, IReadOnlyDictionary<string, double> Metrics)
{
    public static TaskResult[] From(IReadOnlyList<TaskInfo> tasks, IEnumerable<IEnumerable<double>> values) =>
    [
        .. tasks.Zip(values, (task, own) =>
            new TaskResult(task.Name, task.Metrics.Select(metric => metric.Name).Zip(own).ToDictionary())),
    ];
}

internal sealed record TrainResult(
    string Method, IReadOnlyList<TaskResult> Tasks, int BestEpoch, double Seconds, IReadOnlyList<string> Notes)
{
    public static TrainResult From(string method, RunRecord run) =>
        new(method, TaskResult.From(run.Spec.Tasks, run.Test!), run.BestEpoch!.Value, run.Seconds, [.. run.Notes]);
}

/// <summary>One method over all seeds. Its metrics and seconds are means over the seeds.</summary>
internal sealed record MethodResult(
    string Method,
    double DeltaM,
    double DeltaMStandardError,
    IReadOnlyList<double> DeltaMBySeed,
    double MeanRank,
    double Seconds,
    IReadOnlyList<TaskResult> Tasks,
    IReadOnlyList<string> Notes);

/// <summary>
/// The single-task models' metrics, and the seconds that one model of every task took, as means over the seeds.
/// </summary>
internal sealed record BaselineResult(double Seconds, IReadOnlyList<TaskResult> Tasks, bool FromPaper = false);

/// <summary>A method that diverged. It is left out of the results, so that its lucky seeds do not stand for it.</summary>
internal sealed record FailedRun(string Method, long Seed, string Error);

/// <summary>The single-task row is null where no task can be learned alone, and every Δm% is then NaN.</summary>
internal sealed record ComparisonResult(
    IReadOnlyList<MethodResult> Results, BaselineResult? SingleTask, IReadOnlyList<long> Seeds, IReadOnlyList<FailedRun> Failed);
