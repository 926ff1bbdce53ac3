using System.Text.Json.Nodes;
using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Training.Comparing;

/// <summary>Arranges the runs of <c>train</c> and <c>compare</c>, with the single-task baselines that they need.</summary>
internal static class Experiment
{
    public static RunRecord Train(Problem problem, RunRequest request, RunContext context)
    {
        bool needsBaselines = MethodText.NeedsBaselines(request.Method);
        context.Observer?.Plan(1 + (needsBaselines ? problem.Tasks.Count : 0));
        if (needsBaselines)
        {
            if (request.Folder is not null)
            {
                RunFolder.RequireFree(request.Folder, context.Existing);
            }

            request = request with { Baseline = Validation(Baselines(problem, request.Folder, request.Settings, context)) };

            // The folder was free, and what it holds now are this run's own baselines.
            context = context.Existing == ExistingRun.Refuse ? context with { Existing = ExistingRun.Overwrite } : context;
        }

        return TrainingRun.Train(problem, request, context);
    }

    /// <summary>Trains the baselines and every method on each seed, counting up from the seed of the settings.</summary>
    /// <remarks>With <paramref name="published"/> single-task test metrics, no baselines are trained.</remarks>
    public static ComparisonRuns Compare(
        Func<long, Problem> problemOfSeed,
        IReadOnlyList<string> methods,
        int seeds,
        TrainingSettings settings,
        string folder,
        RunContext context,
        double[][]? published = null)
    {
        RequireDistinct(methods);
        if (published is not null && methods.FirstOrDefault(MethodText.NeedsBaselines) is { } steered)
        {
            throw new InputException(
                $"{steered} needs validation results, which the paper lacks. Leave out {RunSetting.PublishedBaseline}.");
        }

        RequireFreeForComparison(folder, context.Existing);
        IReadOnlyList<TaskInfo> tasks = [];
        List<SeedRuns> finished = [];
        List<FailedRun> failed = [];
        for (int index = 0; index < seeds; index++)
        {
            TrainingSettings own = settings with { Seed = settings.Seed + index };
            Problem problem = problemOfSeed(own.Seed);
            bool trainsBaselines = published is null && problem.HasBaselines;
            if (index == 0)
            {
                tasks = problem.Tasks;
                context.Observer?.Plan(seeds * ((trainsBaselines ? tasks.Count : 0) + methods.Count));
            }

            RunRecord[] baselines = trainsBaselines ? Baselines(problem, folder, own, context) : [];
            Dictionary<string, RunRecord> runs = [];
            foreach (string method in methods)
            {
                try
                {
                    var request = new RunRequest(MethodFolder(folder, own.Seed, method), method, own)
                    {
                        Baseline = trainsBaselines ? Validation(baselines) : null,
                    };
                    runs[method] = TrainingRun.Train(problem, request, context);
                }
                catch (ArithmeticException error)
                {
                    failed.Add(new FailedRun(method, own.Seed, error.Message));
                    context.Observer?.End(null);
                }
            }

            finished.Add(new SeedRuns(own.Seed, baselines, runs) { Published = published });
        }

        return new ComparisonRuns(tasks, [.. methods.Except(failed.Select(run => run.Method))], finished, failed);
    }

    public static string MethodFolder(string folder, long seed, string method) =>
        Inner(folder, seed, MethodText.Canonical(method));

    public static string BaselineFolder(string folder, long seed, int index, TaskInfo task) =>
        Inner(folder, seed, $"single-{index + 1}-{task.Name}");

    /// <summary>Ends the name of a run's folder where a comparison tries several learning rates.</summary>
    public static string RateSuffix(double rate) => RunFolder.SafeName(FormattableString.Invariant($"-rate={rate}"));

    public static void RequireFreeForComparison(string folder, ExistingRun existing)
    {
        RunFolder.RequireFree(folder, existing);
        if (File.Exists(Path.Combine(folder, RunFolder.CheckpointFile)))
        {
            throw new InputException(
                $"{folder}: the folder holds a run of {Operation.Train}, not a comparison. Give another {RunSetting.Folder}.");
        }
    }

    /// <summary>A resume on other seeds meets none of the folder's runs, and would replace their report unasked.</summary>
    public static void RequireSameProblem(string folder, Problem problem)
    {
        string[] runs = Directory.Exists(folder) ? [.. RunFolder.InnerRuns(folder)] : [];
        if (runs.Length > 0 && !runs.Any(IsOfProblem))
        {
            throw new InputException(
                $"{folder}: the folder holds a comparison of another model or optimiser, or on other data. " +
                $"Resume with the same, or give another {RunSetting.Folder}.");
        }

        bool IsOfProblem(string run)
        {
            using Checkpoint saved = RunFolder.Read(run);
            return JsonNode.DeepEquals(saved.Run.Spec.Problem, problem.Identity);
        }
    }

    public static void RequireDistinct(IReadOnlyList<string> methods)
    {
        if (methods.GroupBy(MethodText.Canonical).FirstOrDefault(same => same.Count() > 1) is { } twice)
        {
            throw new InputException(
                $"{RunSetting.Methods}: '{string.Join("' and '", twice)}' are the same method. Give it once.");
        }
    }

    private static string Inner(string folder, long seed, string name) =>
        Path.Combine(folder, $"seed-{seed}", RunFolder.SafeName(name));

    private static RunRecord[] Baselines(Problem problem, string? folder, TrainingSettings settings, RunContext context)
    {
        RunRecord Alone(TaskInfo task, int index)
        {
            string? own = folder is null ? null : BaselineFolder(folder, settings.Seed, index, task);
            return TrainingRun.Train(problem, new RunRequest(own, MethodText.PlainSum, settings) { SingleTask = index }, context);
        }

        return [.. problem.Tasks.Select(Alone)];
    }

    private static double[][] Validation(RunRecord[] baselines) => [.. baselines.Select(run => run.Best!.Validation[0])];
}
