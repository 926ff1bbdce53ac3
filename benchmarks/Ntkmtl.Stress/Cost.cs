using System.Diagnostics;
using System.Globalization;
using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Stress;

/// <summary>
/// Times steps of the 512-wide MLP with and without the patch, in two processes that take turns. A process's luck with its
/// memory layout lasts for its life, so several pairs are run.
/// </summary>
internal static class Cost
{
    public const string ChildCommand = "cost-child";

    private const int Pairs = 7, Rounds = 15, StepsInBurst = 8;
    private static readonly TimeSpan WarmUp = TimeSpan.FromSeconds(4), Rest = TimeSpan.FromMilliseconds(30);

    public static int Compare(string unpatchedFolder)
    {
        foreach (int tasks in (int[])[3, 40])
        {
            double[] ratios = [.. Enumerable.Range(0, Pairs).Select(_ => MedianRatio(unpatchedFolder, tasks)).Order()];
            Console.WriteLine(string.Create(
                CultureInfo.InvariantCulture,
                $"{tasks} tasks: patched / unpatched {ratios[Pairs / 2]:F3} (goal 1.03), " +
                $"pairs from {ratios[0]:F3} to {ratios[^1]:F3}"));
        }

        return 0;
    }

    /// <summary>Answers each line of input with the ticks that a burst of steps took.</summary>
    public static int Serve(int tasks)
    {
        using var model = new Mlp(tasks);
        using var weighter = TaskWeighter.Create("ntkmtl-sr");

        // At a usual rate the one batch is memorised, and denormal numbers then slow the steps down.
        using var optimizer = optim.Adam(model.parameters(), 1e-7);
        Tensor x = randn(256, 128);
        var targets = new Mlp.Targets([.. Enumerable.Range(0, tasks).Select(_ => randn(256, 1))]);
        long Burst()
        {
            long started = Stopwatch.GetTimestamp();
            for (int i = 0; i < StepsInBurst; i++)
            {
                using var scope = NewDisposeScope();
                optimizer.zero_grad();
                model.Backward(x, targets, weighter);
                optimizer.step();
            }

            return Stopwatch.GetTimestamp() - started;
        }

        for (var clock = Stopwatch.StartNew(); clock.Elapsed < WarmUp;)
        {
            Burst();
        }

        Console.WriteLine(Child.IsPatched);
        while (Console.ReadLine() is not null)
        {
            Console.WriteLine(Burst());
        }

        return 0;
    }

    private static double MedianRatio(string unpatchedFolder, int tasks)
    {
        using Process with = Start(AppContext.BaseDirectory, tasks, patched: true);
        using Process without = Start(unpatchedFolder, tasks, patched: false);
        double Ratio()
        {
            // In this order a steady drift of the machine's speed cancels.
            double first = Time(with), between = Time(without) + Time(without), last = Time(with);
            return (first + last) / between;
        }

        double[] ratios = [.. Enumerable.Range(0, Rounds).Select(_ => Ratio()).Order()];
        with.StandardInput.Close();
        without.StandardInput.Close();
        return ratios[Rounds / 2];
    }

    private static Process Start(string folder, int tasks, bool patched)
    {
        ProcessStartInfo start = Child.In(folder, ChildCommand, $"{tasks}");
        (start.RedirectStandardInput, start.RedirectStandardOutput) = (true, true);

        // Otherwise page faults, whose number differs from process to process, hide a difference of a few per cent.
        start.Environment["MALLOC_MMAP_MAX_"] = "0";
        start.Environment["MALLOC_TRIM_THRESHOLD_"] = "4000000000";
        Process child = Process.Start(start)!;
        if (child.StandardOutput.ReadLine() != patched.ToString())
        {
            throw new InvalidOperationException($"{folder} should hold this program {(patched ? "with" : "without")} the patch.");
        }

        return child;
    }

    private static double Time(Process child)
    {
        // The other process's OpenMP threads spin for a while after its burst.
        Thread.Sleep(Rest);
        child.StandardInput.WriteLine();
        return double.Parse(child.StandardOutput.ReadLine()!, CultureInfo.InvariantCulture);
    }
}

internal sealed partial class Mlp(int tasks)
{
    [SharedTrunk]
    private readonly Sequential trunk =
        nn.Sequential(nn.Linear(128, 512), nn.ReLU(), nn.Linear(512, 512), nn.ReLU(), nn.Linear(512, 512), nn.ReLU());

    [TaskHead(TaskLoss.MeanSquaredError)]
    private readonly ModuleList<Linear> heads = nn.ModuleList([.. Enumerable.Range(0, tasks).Select(_ => nn.Linear(512, 1))]);
}
