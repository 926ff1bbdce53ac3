using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Training.Comparing;

/// <summary>The finished runs of one seed: a baseline for each task, and a run for each method by its text.</summary>
/// <remarks>An objective beside heads has no metrics, and null for its baseline.</remarks>
internal sealed record SeedRuns(long Seed, IReadOnlyList<RunRecord?> Baselines, IReadOnlyDictionary<string, RunRecord> Methods)
{
    /// <summary>The paper's single-task test metrics by task, where they stand in for trained baselines.</summary>
    public double[][]? Published { get; init; }

    public bool HasSingleTask => Published is not null || Baselines.Count > 0;

    public double[][] SingleTask => Published ?? [.. Baselines.Select(run => run?.Test![0] ?? [])];
}

/// <summary>
/// Every run of a comparison with its history. <paramref name="Methods"/> are those that finished on all seeds.
/// </summary>
internal sealed record ComparisonRuns(
    IReadOnlyList<TaskInfo> Tasks, IReadOnlyList<string> Methods, IReadOnlyList<SeedRuns> Seeds, IReadOnlyList<FailedRun> Failed)
{
    /// <summary>Whether each of these runs is the one that validation picked among several learning rates.</summary>
    public bool PicksRates { get; init; }

    /// <summary>Where the first seed's run of a method lies in the comparison's folder.</summary>
    public string MethodFolder(string folder, string method) =>
        Experiment.MethodFolder(folder, Seeds[0].Seed, method) + Suffix(Seeds[0].Methods[method]);

    public string BaselineFolder(string folder, int task) =>
        Experiment.BaselineFolder(folder, Seeds[0].Seed, task, Tasks[task]) + Suffix(Seeds[0].Baselines[task]!);

    public ComparisonResult Summarize()
    {
        Metric[] metrics = [.. Tasks.SelectMany(task => task.Metrics)];
        double[][][] means = [.. Methods.Select(method => MeanOverSeeds((seed, task) => seed.Methods[method].Test![task]))];
        double[] ranks = Scores.MeanRanks(metrics, [.. means.Select(Flat)]);
        return new ComparisonResult([.. Methods.Select(Summary)], Baseline(), [.. Seeds.Select(seed => seed.Seed)], Failed);

        double DeltaM(SeedRuns seed, string method) =>
            seed.HasSingleTask ? Scores.DeltaM(metrics, Flat(seed.Methods[method].Test!), Flat(seed.SingleTask)) : double.NaN;

        MethodResult Summary(string method, int index)
        {
            // Each seed is set against its own baselines, so that the luck of its split cancels.
            double[] deltas = [.. Seeds.Select(seed => DeltaM(seed, method))];
            RunRecord[] runs = [.. Seeds.Select(seed => seed.Methods[method])];
            RunRecord together = runs[0] with { History = [.. runs.SelectMany(run => run.History)] };
            TaskResult[] tasks = Results(means[index], (seed, task) => seed.Methods[method].Further?[task]);
            return new MethodResult(
                method, Scores.Mean(deltas), Scores.StandardError(deltas), deltas, ranks[index],
                runs.Average(run => run.Seconds), tasks, [.. together.Notes]);
        }
    }

    private static double[] Flat(IEnumerable<double[]> byTask) => [.. byTask.SelectMany(values => values)];

    private string Suffix(RunRecord run) => PicksRates ? Experiment.RateSuffix(run.Spec.Settings.LearningRate) : "";

    private BaselineResult? Baseline()
    {
        if (!Seeds[0].HasSingleTask)
        {
            return null;
        }

        bool fromPaper = Seeds[0].Published is not null;
        double seconds = fromPaper ? double.NaN : Seeds.Average(seed => seed.Baselines.Sum(run => run?.Seconds ?? 0));
        double[][] means = MeanOverSeeds((seed, task) => seed.SingleTask[task]);
        TaskResult[] tasks = Results(means, (seed, task) => seed.Baselines.ElementAtOrDefault(task)?.Further?[0]);
        return new BaselineResult(seconds, tasks, fromPaper);
    }

    private TaskResult[] Results(double[][] means, Func<SeedRuns, int, FurtherMetrics?> further) =>
    [
        .. TaskResult.From(Tasks, means)
            .Select((result, task) => result.With(FurtherMetrics.Mean([.. Seeds.Select(seed => further(seed, task))]))),
    ];

    private double[][] MeanOverSeeds(Func<SeedRuns, int, double[]> values) =>
    [
        .. Tasks.Select((info, task) =>
            info.Metrics.Select((_, metric) => Scores.Mean(Seeds.Select(seed => values(seed, task)[metric]))).ToArray()),
    ];
}
