using System.Diagnostics;
using System.Text.RegularExpressions;
using Ntkmtl.Problems.Fitting;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Training;
using Ntkmtl.Training.Metrics;
using static TorchSharp.torch;

namespace Ntkmtl.Benchmarks.Trees;

/// <summary>Sets a fit beside a LightGBM model for each target. Both learn from the same 85% of a table.</summary>
internal static class TreesBenchmark
{
    public const long Seed = 0;

    public static int Run(string folder, string qm9, string[] patterns)
    {
        set_num_threads(1);
        Console.WriteLine("| Table | Rows | Targets | `train`, % | `fit`, % | LightGBM, processor s | `fit`, processor s |");
        Console.WriteLine("|---|--:|--:|--:|--:|--:|--:|");
        double[] gaps = [.. ReadTables(folder, qm9, patterns).Select(table => Compare(table.Name, table.Data))];
        Print($"Mean {gaps.Average():0.0}%, median {gaps.Order().ElementAt(gaps.Length / 2):0.0}%, worst {gaps.Max():0.0}%.");
        Print($"Fit wins on {gaps.Count(gap => gap < 0)} of {gaps.Length} tables.");
        return 0;
    }

    public static IEnumerable<(string Name, TableData Data)> ReadTables(string folder, string qm9, string[] patterns) =>
        from table in PublicTables.All(folder, qm9)
        where patterns.All(pattern => Regex.IsMatch(table.Name, pattern))
        select (table.Name, TableData.Read(table.Request));

    /// <summary>The mean percentage by which the targets' metrics are worse than others.</summary>
    public static double Gap(TableData table, double[] values, double[] others) =>
        Scores.DeltaM([.. table.Targets.Select(MetricOf)], values, others);

    /// <summary>The test metrics of a run with the tool's defaults.</summary>
    public static double[] TrainAsUsual(TableData table, string method)
    {
        var problem = new TableProblem(table, Seed);
        var request = new RunRequest(Folder: null, method, problem.Defaults with { Seed = Seed, WatchEvery = 0 });
        return [.. TrainingRun.Train(problem, request, new RunContext()).Test!.Select(metrics => metrics[0])];
    }

    public static void Print(FormattableString line) => Console.WriteLine(FormattableString.Invariant(line));

    /// <summary>A fit of the default plan whose clock starts tomorrow, so that a slow machine too reaches its end.</summary>
    public static FitContext Unhurried(string folder, string title) =>
        new(folder, title, Seed) { Started = Stopwatch.GetTimestamp() + (TimeSpan.SecondsPerDay * Stopwatch.Frequency) };

    /// <summary>A result with its processor seconds, which count all threads.</summary>
    public static (T Result, double Seconds) Timed<T>(Func<T> run)
    {
        TimeSpan before = Environment.CpuUsage.TotalTime;
        return (run(), (Environment.CpuUsage.TotalTime - before).TotalSeconds);
    }

    private static Metric MetricOf(TableTarget target) => TargetEncoding.Of(target, Scaling.None).Task().Metrics[0];

    private static double Compare(string name, TableData table)
    {
        int[][] split = TableSplit.Rows(table, Seed);
        var (trees, ofTrees) = Timed(() => new BoostedTrees(table).Run(split[0], split[1], split[2]));
        var (fit, ofFit) = Timed(() => Fit(name, table, split));
        double gap = Gap(table, fit, trees);
        double usual = Gap(table, TrainAsUsual(table, "ntkmtl-sr"), trees);
        Print($"| {name} | {table.Rows.Length:N0} | {fit.Length} | {usual:0.0} | {gap:0.0} | {ofTrees:0} | {ofFit:0} |");
        foreach (var (target, own, other) in table.Targets.Zip(fit, trees))
        {
            Console.Error.WriteLine(FormattableString.Invariant($"{name}, {target.Column.Name}: {own:G5}, LightGBM {other:G5}"));
        }

        return gap;
    }

    private static double[] Fit(string name, TableData table, int[][] split)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("ntkmtl-fit-");
        try
        {
            using var data = new FitData(table, [[.. split[0].Concat(split[1]).Order()], [], split[2]], Seed);
            FitResult result = FitRun.Run(data, new FitPlan(data), Unhurried(folder.FullName, name));
            return [.. result.Tasks.Select(task => task.Metrics.Values.Single())];
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
