using System.Text.Json.Serialization;
using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Training.Comparing;

/// <summary>A task's test metrics by name. This and the records below are the tool's JSON output.</summary>
internal sealed record TaskResult(string Name, IReadOnlyDictionary<string, double> Metrics)
{
    /// <inheritdoc cref="FurtherMetrics.Others"/>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyDictionary<string, double>? OtherMetrics { get; init; }

    /// <inheritdoc cref="FurtherMetrics.Constant"/>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyDictionary<string, double>? Constant { get; init; }

    /// <summary>The metrics, followed by the others.</summary>
    [JsonIgnore]
    public IEnumerable<KeyValuePair<string, double>> AllMetrics => Metrics.Concat(OtherMetrics?.AsEnumerable() ?? []);

    /// <summary>The results of a finished run.</summary>
    public static TaskResult[] From(RunRecord run) =>
        [.. From(run.Spec.Tasks, run.Test!).Select((task, index) => task.With(run.Further?[index]))];

    public static TaskResult[] From(IReadOnlyList<TaskInfo> tasks, IEnumerable<IEnumerable<double>> values) =>
    [
        .. tasks.Zip(values, (task, own) =>
            new TaskResult(task.Name, task.Metrics.Select(metric => metric.Name).Zip(own).ToDictionary())),
    ];

    /// <summary>The same metrics for a constant answer, or null where no task has any.</summary>
    public static TaskResult[]? OfConstant(IReadOnlyList<TaskResult> tasks) => tasks.All(task => task.Constant is null)
        ? null
        : [.. tasks.Select(task => new TaskResult(task.Name, task.Metrics.Keys.ToDictionary(name => name, task.ConstantOf)))];

    public double ConstantOf(string metric) => Constant?.GetValueOrDefault(metric, double.NaN) ?? double.NaN;

    public TaskResult With(FurtherMetrics? further) => this with { OtherMetrics = further?.Others, Constant = further?.Constant };
}

internal sealed record TrainResult(
    string Method, IReadOnlyList<TaskResult> Tasks, int BestEpoch, double Seconds, IReadOnlyList<string> Notes)
{
    public static TrainResult From(string method, RunRecord run) =>
        new(method, TaskResult.From(run), run.BestEpoch!.Value, run.Seconds, [.. run.Notes]);
}

/// <summary>A stored model's metrics on the rows of a file that have a target.</summary>
internal sealed record EvaluationResult(int Rows, IReadOnlyList<TaskResult> Tasks);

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
