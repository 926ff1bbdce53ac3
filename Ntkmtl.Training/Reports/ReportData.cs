using Ntkmtl.Training.Comparing;
using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Training.Reports;

/// <summary>All that a report shows. It has no times or paths, so a resumed run gives the very same page.</summary>
/// <param name="Title">The name of the data.</param>
/// <param name="Tasks">The tasks, whose order every list by task follows.</param>
/// <param name="Methods">The methods, best first.</param>
internal sealed record ReportData(string Title, IReadOnlyList<TaskInfo> Tasks, IReadOnlyList<MethodReport> Methods)
{
    /// <summary>The single-task models' metrics, or null where none were trained.</summary>
    public IReadOnlyList<TaskResult>? Baseline { get; init; }

    /// <inheritdoc cref="Problem.HasBaselines"/>
    public bool CanHaveBaseline { get; init; } = true;

    /// <inheritdoc cref="Problem.PicksEpoch"/>
    public bool PicksEpoch { get; init; } = true;

    public bool HasTest { get; init; } = true;

    public IReadOnlyList<FailedRun> Failed { get; init; } = [];

    public AffinityReport? Affinity { get; init; }

    /// <summary>Of the best method's model on the first seed.</summary>
    public Explanation? Explanation { get; init; }

    public IReadOnlyList<DenseTask> Pictures { get; init; } = [];

    /// <summary>How to read the pictures.</summary>
    public string PicturesNote { get; init; } =
        "The first test pictures, by the models of the first seed. Grey marks pixels without a label.";

    /// <summary>Names a setting or an operation as the reader knows it.</summary>
    public Func<Enum, string> NameOfSetting { get; init; } = Message.NameInCode;

    public string[] TaskNames => [.. Tasks.Select(task => task.Name)];

    public bool IsComparison => Baseline is not null || Methods.Any(method => method.Summary is not null) || Failed.Count > 0;

    public static ReportData From(string title, string method, RunRecord run) =>
        new(title, run.Spec.Tasks, [new MethodReport(method, [run], TaskResult.From(run))]);

    public static ReportData From(string title, ComparisonRuns runs)
    {
        ComparisonResult summary = runs.Summarize();
        MethodReport[] methods = [.. summary.Results.OrderBy(result => double.IsNaN(Cost(result))).ThenBy(Cost).Select(Method)];
        title += summary.SingleTask is { FromPaper: true } ? ", against the paper's single-task row" : "";
        return new ReportData(title, runs.Tasks, methods) { Baseline = summary.SingleTask?.Tasks, Failed = runs.Failed };

        // Without single-task models there is no Δm%, and the first metric decides.
        double Cost(MethodResult result)
        {
            if (summary.SingleTask is not null)
            {
                return result.DeltaM;
            }

            Metric first = runs.Tasks[0].Metrics[0];
            double value = result.Tasks[0].Metrics[first.Name];
            return first.HigherIsBetter ? -value : value;
        }

        MethodReport Method(MethodResult result) =>
            new(result.Method, [.. runs.Seeds.Select(seed => seed.Methods[result.Method])], result.Tasks)
            {
                Summary = result,
                Gains = summary.SingleTask is null ? null : [.. runs.Tasks.Select((_, task) => Gain(result.Method, task))],
            };

        double Gain(string method, int task) => -Scores.Mean(runs.Seeds.Select(seed =>
            Scores.DeltaM(runs.Tasks[task].Metrics, seed.Methods[method].Test![task], seed.SingleTask[task])));
    }
}

/// <summary>One method, with its run of each seed and its mean test metrics.</summary>
internal sealed record MethodReport(string Name, IReadOnlyList<RunRecord> Runs, IReadOnlyList<TaskResult> Metrics)
{
    public MethodResult? Summary { get; init; }

    /// <summary>Each task's gain over its single-task model, in percent, or null without such models.</summary>
    public double[]? Gains { get; init; }

    /// <summary>
    /// Each task's share of the pull on the shared layers, or NaN where unknown. The pull is |ω|·√λ, the length of its weighted
    /// gradient, with the epoch's mean weight; the shares are averaged over the watched steps of all seeds.
    /// </summary>
    public double[] Shares => field ??= MeanByTask((run, watched) =>
    {
        int steps = 0;
        EpochRecord epoch = run.History.FirstOrDefault(past => (steps += past.Steps) > watched.Step) ?? run.History[^1];
        double[] pulls =
            [.. watched.Eigenvalues.Zip(epoch.Weights, (eigenvalue, weight) => Math.Abs(weight) * Math.Sqrt(eigenvalue))];
        double total = pulls.Where(double.IsFinite).Sum();
        return Array.ConvertAll(pulls, pull => pull / total);
    });

    /// <summary>The geometric mean of each task's watched eigenvalues, without any zeros.</summary>
    public double[] Eigenvalues =>
        Array.ConvertAll(MeanByTask((_, watched) => Array.ConvertAll(watched.Eigenvalues, Math.Log)), Math.Exp);

    private double[] MeanByTask(Func<RunRecord, WatchedStep, double[]> values)
    {
        // The untrained network is far from what the rest of the run sees.
        double[][] samples = [.. Runs.SelectMany(run => run.Watched.Where(watched => watched.Step > 0), values)];
        return [.. Metrics.Select((_, task) => Scores.Mean(samples.Select(sample => sample[task])))];
    }
}

/// <summary>
/// The affinity by task and the suggested groups, both empty if <paramref name="Note"/> says why there are none.
/// </summary>
internal sealed record AffinityReport(string Note, double[][] Values, int[][] Groups);
