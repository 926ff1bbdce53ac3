using System.Diagnostics;
using Ntkmtl.Analysis;
using Ntkmtl.Benchmarks.Steps;
using Ntkmtl.Models;
using static TorchSharp.torch;

namespace Ntkmtl.Benchmarks.Analysis;

/// <summary>What analysis costs, on synthetic batches. The exit code says whether the goals are met.</summary>
internal static class AnalysisBenchmark
{
    private const double MostSeconds = 5, MostBytes = 1e9, MostOverhead = 0.05;
    private const int Inputs = 32, Width = 128, Depth = 3, Rounds = 5, TimedSteps = 8;

    public static int Run(string[] parts)
    {
        List<bool> met = [];
        if (parts is [] or ["kernel"])
        {
            met.Add(Kernel());
        }

        if (parts is [] or ["watching"])
        {
            met.AddRange(((int[])[3, 11, 40]).Select(tasks => Watching($"table, {tasks} tasks", Table(tasks, rows: 256), tasks)));
            Workload dense = Workload.Create("dense-3");
            met.Add(Watching("convolutions, 3 tasks", (dense.Model, dense.Bind), tasks: 3));
        }

        return met.Count > 0 && !met.Contains(false) ? 0 : 1;
    }

    private static double Median(IEnumerable<double> values) => MathNet.Numerics.Statistics.Statistics.Median(values);

    /// <summary>Milliseconds per training step.</summary>
    private static double TimeStep((nn.Module Model, Func<TaskBatch> Bind) work, TaskWeighter weighter, optim.Optimizer optimizer)
    {
        var watch = Stopwatch.StartNew();
        for (int step = 0; step < TimedSteps; step++)
        {
            using var scope = NewDisposeScope();
            work.Model.zero_grad();
            weighter.Backward(work.Bind());
            optimizer.step();
        }

        return watch.Elapsed.TotalMilliseconds / TimedSteps;
    }

    private static (nn.Module Model, Func<TaskBatch> Bind) Table(int tasks, int rows)
    {
        manual_seed(0);
        var model =
            new TableMlp(Inputs, Width, Depth, new TableHeads([.. Enumerable.Range(0, tasks).Select(task => $"{task}")], [], []));
        Tensor input = randn(rows, Inputs);
        Tensor[] targets = [.. Enumerable.Range(0, tasks).Select(_ => randn(rows, 1))];
        return (model, () => model.Bind(input, new(targets, [], [])));
    }

    /// <summary>A first, cold analysis, with the peak memory of the whole process.</summary>
    private static bool Kernel()
    {
        TaskBatch probe = Table(tasks: 11, rows: 64).Bind();
        var watch = Stopwatch.StartNew();
        var ntk = ExtendedNtk.Compute(probe);
        double kernelSeconds = watch.Elapsed.TotalSeconds;
        ntk.Spectrum();
        ntk.Affinity().Groups();
        ntk.PredictLosses(1e-3, steps: 100);
        double seconds = watch.Elapsed.TotalSeconds, peak = Process.GetCurrentProcess().PeakWorkingSet64;
        Console.WriteLine(FormattableString.Invariant(
            $"11 tasks, 64 rows: kernel {kernelSeconds:F2} s, whole analysis {seconds:F2} s, peak {peak / 1e6:F0} MB"));
        return seconds < MostSeconds && peak < MostBytes;
    }

    /// <summary>
    /// Against ls, whose steps are the cheapest: one measurement as a share of the steps of one default interval.
    /// </summary>
    private static bool Watching(string name, (nn.Module Model, Func<TaskBatch> Bind) work, int tasks)
    {
        var watcher = new EigenvalueWatcher();
        using var weighter = TaskWeighter.Create("ls");
        using var optimizer = optim.Adam(work.Model.parameters(), 1e-7);
        int interval = Enumerable.Range(1, int.MaxValue - 1).First(step => watcher.IsDue(step, tasks));
        Round();
        double steps = Median(Enumerable.Range(0, Rounds).Select(_ => Round()));
        Console.WriteLine(FormattableString.Invariant(
            $"Watching {name}: a measurement costs {steps:F1} steps, every {interval} steps, which adds {steps / interval:P1}"));
        return steps / interval < MostOverhead;

        double Round()
        {
            double step = TimeStep(work, weighter, optimizer);
            var watch = Stopwatch.StartNew();
            watcher.Measure(work.Bind());
            return watch.Elapsed.TotalMilliseconds / step;
        }
    }
}
