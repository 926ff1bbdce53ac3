using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Ntkmtl.Training.Metrics;

namespace Ntkmtl.Training.Runs;

/// <summary>What defines a run. A resume must find all of it unchanged.</summary>
internal sealed record RunSpec(
    string Kind, JsonObject Problem, IReadOnlyList<TaskInfo> Tasks, string Method, TrainingSettings Settings);

/// <summary>
/// A run's <c>run.json</c>. Lists by task follow <see cref="RunSpec.Tasks"/>, and a member added later needs a default.
/// </summary>
/// <param name="Spec">What defines the run.</param>
/// <param name="Preprocessing">What prediction needs beside the weights.</param>
/// <param name="Threads">The torch threads that the run began with.</param>
/// <param name="Current">The steps taken so far in the epoch after <see cref="History"/>.</param>
internal sealed record RunRecord(RunSpec Spec, JsonNode? Preprocessing, int Threads, EpochTally Current)
{
    public IReadOnlyList<EpochRecord> History { get; init; } = [];

    /// <summary>The eigenvalues on the probe batch so far. A single-task baseline has none.</summary>
    public IReadOnlyList<WatchedStep> Watched { get; init; } = [];

    /// <summary>The epoch that validation has picked so far, counted from 1.</summary>
    public int? BestEpoch { get; init; }

    /// <summary>The picked epoch's test metrics by task, once the run has finished.</summary>
    public double[][]? Test { get; init; }

    /// <summary>More about the test by task, where the problem has more to say.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<FurtherMetrics?>? Further { get; init; }

    [JsonIgnore]
    public EpochRecord? Best => BestEpoch is { } epoch ? History[epoch - 1] : null;

    /// <summary>The rate that the settings' schedule gives the epoch after <see cref="History"/>.</summary>
    [JsonIgnore]
    public double ScheduledRate =>
        Spec.Settings.Schedule.Rate(Spec.Settings.LearningRate, Spec.Settings.Epochs, [.. History.Select(past => past.Score)]);

    /// <summary>Whether the run has had all its epochs, or has stopped gaining.</summary>
    [JsonIgnore]
    public bool IsOver =>
        History.Count >= Spec.Settings.Epochs || (Current.Steps == 0 && EpochsWithoutGain >= Spec.Settings.Patience);

    private int EpochsWithoutGain =>
        History.Count - (History.Where(epoch => !double.IsNaN(epoch.Score)).MinBy(epoch => epoch.Score)?.Epoch ?? History.Count);

    /// <summary>The time in training steps, without validation and saving.</summary>
    [JsonIgnore]
    public double Seconds => History.Sum(epoch => epoch.Seconds);

    /// <summary>Each thing that the method said about its steps, once.</summary>
    [JsonIgnore]
    public IEnumerable<string> Notes =>
        from note in History.SelectMany(epoch => epoch.Notes)
        group note.Value by note.Key into same
        select $"In {same.Sum()} of {History.Sum(epoch => epoch.Steps)} steps: {same.Key}";

    /// <summary>The run under the settings of a resume. If they give a finished run more to do, it is open again.</summary>
    public RunRecord ContinuedAs(RunSpec spec)
    {
        RunRecord continued = this with { Spec = spec };
        if (Test is null || continued.IsOver)
        {
            return continued;
        }

        // An unbroken run would not have had the last measurement, which marks the end.
        int steps = History.Sum(epoch => epoch.Steps);
        return continued with { Test = null, Further = null, Watched = [.. Watched.Where(watched => watched.Step < steps)] };
    }
}

/// <summary>A finished epoch. Losses, weights and eigenvalues are means over the steps in which the task had labels.</summary>
/// <param name="Epoch">Its number, counted from 1.</param>
/// <param name="Steps">Its steps.</param>
/// <param name="Seconds">The time in those steps.</param>
/// <param name="LearningRate">The learning rate.</param>
/// <param name="Losses">The training losses by task.</param>
/// <param name="Weights">The method's weights by task.</param>
/// <param name="Eigenvalues">The largest NTK eigenvalues by task, or NaN for a method that has none.</param>
/// <param name="Validation">The validation metrics by task.</param>
/// <param name="Score">The validation score that picks the epoch; lower is better.</param>
/// <param name="Notes">The method's notes, each with its number of steps.</param>
internal sealed record EpochRecord(
    int Epoch,
    int Steps,
    double Seconds,
    double LearningRate,
    double[] Losses,
    double[] Weights,
    double[] Eigenvalues,
    double[][] Validation,
    double Score,
    IReadOnlyDictionary<string, int> Notes);

/// <summary>
/// The tasks' eigenvalues on the probe batch, after this many steps of the run. NaN stands for no labels there.
/// </summary>
internal sealed record WatchedStep(int Step, double[] Eigenvalues);
