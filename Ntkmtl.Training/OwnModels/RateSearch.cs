using Ntkmtl.Training.Comparing;
using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Training.OwnModels;

/// <summary>
/// Trains each baseline and method at every rate on every seed, and keeps for each the rate that validates best.
/// </summary>
internal sealed class RateSearch(OwnProblem problem, FitOptions options, TrialRunner runner)
{
    private readonly long[] seeds = [.. Enumerable.Range(0, options.Seeds).Select(index => options.Seed + index)];
    private readonly IReadOnlyList<double> rates =
        options.LearningRates.Count > 0 ? options.LearningRates : [options.LearningRate];

    public ComparisonRuns Compare(IReadOnlyList<string> methods)
    {
        // An objective cannot be learned alone.
        Trial[][] alone = [.. problem.Survey.Tasks.Select((task, index) => task.IsObjective ? [] : BaselineTrials(index))];
        runner.Run(alone.SelectMany(trials => trials));
        RunRecord[]?[] baselines = Array.ConvertAll(alone, PickBaseline);

        Dictionary<string, Trial[]> together = methods.ToDictionary(method => method, method => MethodTrials(method, baselines));
        runner.Run(methods.SelectMany(method => together[method]));
        Dictionary<string, RunRecord[]?> picked = together.ToDictionary(entry => entry.Key, entry => Pick(entry.Value));
        string[] finished = [.. methods.Where(method => picked[method] is not null)];
        FailedRun[] failed = [.. methods.Except(finished).Select(method => Failure(together[method]))];

        SeedRuns OfSeed(long seed, int index) => new(
            seed,
            problem.HasBaselines ? [.. baselines.Select(bySeed => bySeed?[index])] : [],
            finished.ToDictionary(method => method, method => picked[method]![index]));
        return new ComparisonRuns(problem.Tasks, finished, [.. seeds.Select(OfSeed)], failed) { PicksRates = rates.Count > 1 };
    }

    /// <summary>The runs by seed of the best rate that finished on all seeds, or null if none did.</summary>
    private static RunRecord[]? Pick(Trial[] trials) => trials
        .GroupBy(trial => trial.Request.Settings.LearningRate, trial => trial.Run)
        .Where(runs => runs.All(run => run is not null))
        .Select(runs => runs.OfType<RunRecord>().ToArray())
        .MinBy(runs => Scores.Mean(runs.Select(run => run.Best!.Score)));

    private static FailedRun Failure(Trial[] trials)
    {
        Trial first = trials.First(trial => trial.Divergence is not null);
        return new FailedRun(first.Request.Method, first.Request.Settings.Seed, first.Divergence!.Message);
    }

    private RunRecord[]? PickBaseline(Trial[] trials)
    {
        RunRecord[]? picked = Pick(trials);
        if (picked is null && trials.Length > 0)
        {
            string task = problem.Tasks[trials[0].Request.SingleTask!.Value].Name;
            throw new ArithmeticException($"The single-task model of '{task}' diverged. {Failure(trials).Error}");
        }

        if (rates.Count > 1 && picked is [{ Best.Score: double.NaN } blind, ..])
        {
            throw new InputException(
                $"Validation cannot pick a learning rate for task '{blind.Spec.Tasks[0].Name}', since its labels there leave " +
                $"the metric undefined, as a single class does. Hold out more rows, or others.");
        }

        return picked;
    }

    private Trial[] BaselineTrials(int task) => Trials(
        MethodText.PlainSum,
        (folder, seed) => Experiment.BaselineFolder(folder, seed, task, problem.Tasks[task]),
        (request, _) => request with { SingleTask = task });

    private Trial[] MethodTrials(string method, RunRecord[]?[] baselines)
    {
        bool hasAll = baselines.All(bySeed => bySeed is not null);
        double[][]? Validation(int seed) => hasAll ? [.. baselines.Select(bySeed => bySeed![seed].Best!.Validation[0])] : null;
        return Trials(
            method,
            (folder, seed) => Experiment.MethodFolder(folder, seed, method),
            (request, seed) => request with { Baseline = Validation(seed) });
    }

    private Trial[] Trials(string method, Func<string, long, string> folderOfSeed, Func<RunRequest, int, RunRequest> complete) =>
    [
        .. from rate in rates
           from seed in seeds.Index()
           let suffix = rates.Count > 1 ? Experiment.RateSuffix(rate) : ""
           let folder = options.Folder is null ? null : folderOfSeed(options.Folder, seed.Item) + suffix
           let settings = problem.Defaults with { Seed = seed.Item, LearningRate = rate }
           select new Trial(complete(new RunRequest(folder, method, settings), seed.Index)),
    ];
}
