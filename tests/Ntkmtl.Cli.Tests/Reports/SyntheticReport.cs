using Ntkmtl.Training.Comparing;
using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Reports;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Cli.Tests.Reports;

/// <summary>Made-up records of a comparison, at sizes that would take too long to train.</summary>
internal static class SyntheticReport
{
    private const int Epochs = 20, Steps = 50;

    /// <summary>
    /// Of k tasks, task t has the eigenvalue 10^(4t/k). The first method is ls, and each later one evens them out more.
    /// </summary>
    public static ReportData Create(IReadOnlyList<string> taskNames, int methods)
    {
        TaskInfo[] tasks = [.. taskNames.Select(name => new TaskInfo(name, [new Metric("mae", HigherIsBetter: false)]))];
        string[] names =
            ["ls", .. Enumerable.Range(1, methods - 1).Select(method => $"method-{method}:exponent=0.5,scale=authors")];
        RunRecord[] baselines = [.. tasks.Select(task => Run([task], 0) with { Test = [[10]] })];
        var runs = names.Select((name, method) => (name, Run(tasks, 0.5 * method / Math.Max(1, methods - 1)))).ToDictionary();
        int[] all = [.. Enumerable.Range(0, tasks.Length)];
        return ReportData.From("synthetic", new ComparisonRuns(tasks, names, [new SeedRuns(0, baselines, runs)], [])) with
        {
            Affinity = new AffinityReport(
                "Made up.",
                [.. all.Select(i => all.Select(j => i == j ? 1 : (i % 2 == j % 2 ? 0.7 : 0.1) + (i * j % 7 / 50.0)).ToArray())],
                [.. all.GroupBy(task => task % 2).Select(group => group.ToArray())]),
        };
    }

    private static RunRecord Run(TaskInfo[] tasks, double exponent)
    {
        double[] scales = [.. tasks.Select((_, task) => Math.Pow(10, 4.0 * task / tasks.Length))];
        double[] Falling(int epoch) =>
            [.. scales.Select((scale, task) => scale * (1 + (0.1 * Math.Sin(epoch + task))) / (1 + epoch))];
        double[] weights = [.. scales.Select(scale => Math.Pow(scale, -exponent))];
        double[][] test =
            [.. tasks.Select((_, task) => new[] { 9.5 + (8 * (0.5 - exponent) * (1 - ((double)task / tasks.Length))) })];
        var spec = new RunSpec("table", [], tasks, "ls", new TrainingSettings(Epochs, 32, 1e-3));
        return new RunRecord(spec, null, 1, EpochTally.Empty(tasks.Length))
        {
            History =
            [
                .. Enumerable.Range(1, Epochs).Select(epoch =>
                    new EpochRecord(
                        epoch, Steps, 1, 1e-3, Falling(epoch), weights, scales, test, 0, new Dictionary<string, int>())),
            ],
            Watched = [.. Enumerable.Range(0, Epochs + 1)
                .Select(epoch => new WatchedStep(epoch * Steps, [.. scales.Select(scale => scale / (1 + epoch))]))],
            BestEpoch = Epochs,
            Test = test,
        };
    }
}
