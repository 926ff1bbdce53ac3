using System.Diagnostics;
using System.Globalization;
using TorchSharp;

namespace Ntkmtl.Benchmarks.Steps;

/// <summary>
/// Times a contender and the plain sum in alternating bursts, and reports the median ratio. On a shared machine, whose speed
/// drifts from second to second, this resolves a few per cent where measuring one after the other cannot.
/// </summary>
internal static class PairedTiming
{
    private const int FewestRounds = 3, RoundsForCloseCalls = 25;
    private static readonly TimeSpan Burst = TimeSpan.FromMilliseconds(30), Budget = TimeSpan.FromSeconds(2);

    public static int Run(IEnumerable<StepCase> cases)
    {
        int defaultThreads = torch.get_num_threads();
        foreach (var workload in cases.GroupBy(each => each.Workload))
        {
            using var plain = new TrainingLoop(workload.Key, TrainingLoop.Plain);
            torch.set_num_threads(plain.Threads ?? defaultThreads);
            plain.WarmUp();
            foreach (StepCase each in workload)
            {
                using var loop = new TrainingLoop(each.Workload, each.Contender);
                Compare(each.ToString(), loop, plain);
            }
        }

        return 0;
    }

    /// <summary>Prints the ratio of a loop to a plain one that is warm already.</summary>
    public static void Compare(string name, TimedLoop loop, TimedLoop plain)
    {
        loop.WarmUp();
        List<double> plainTimes = [Time(plain, Burst)], ratios = [];
        var watch = Stopwatch.StartNew();
        while (watch.Elapsed < Budget || ratios.Count < (ratios.Min() < 2 ? RoundsForCloseCalls : FewestRounds))
        {
            double time = Time(loop, Burst);
            plainTimes.Add(Time(plain, Burst));
            ratios.Add(2 * time / (plainTimes[^1] + plainTimes[^2]));
        }

        Console.WriteLine(string.Create(
            CultureInfo.InvariantCulture,
            $"{name,-42} {Quantile(ratios, 0.5),7:F2}x  quartiles {Quantile(ratios, 0.25):F2} to " +
            $"{Quantile(ratios, 0.75):F2}  plain {Quantile(plainTimes, 0.5):F2} ms"));
    }

    private static double Quantile(List<double> values, double share) => values.Order().ElementAt((int)(share * values.Count));

    /// <summary>Milliseconds per step, over whole cycles of the loop's work.</summary>
    private static double Time(TimedLoop loop, TimeSpan duration)
    {
        var watch = Stopwatch.StartNew();
        int steps = 0;
        for (; watch.Elapsed < duration || steps % loop.Cycle != 0; steps++)
        {
            loop.Step();
        }

        return watch.Elapsed.TotalMilliseconds / steps;
    }
}
