using System.Diagnostics;

namespace Ntkmtl.Benchmarks.Steps;

/// <summary>
/// Times contenders in alternating bursts and reports the median ratio to the plain sum. On a shared machine, whose speed
/// drifts from second to second, this resolves a few per cent where measuring one after the other cannot.
/// </summary>
internal static class PairedTiming
{
    private static readonly TimeSpan Burst = TimeSpan.FromMilliseconds(40), WarmUp = TimeSpan.FromMilliseconds(400);

    public static int Run(string workload, int rounds, string[] contenders)
    {
        using var plain = new TrainingLoop(workload, TrainingLoop.Plain);
        Time(plain, WarmUp);
        foreach (string contender in contenders)
        {
            using var loop = new TrainingLoop(workload, contender);
            Time(loop, WarmUp);
            List<double> plainTimes = [Time(plain, Burst)], ratios = [];
            for (int round = 0; round < rounds; round++)
            {
                double time = Time(loop, Burst);
                plainTimes.Add(Time(plain, Burst));
                ratios.Add(2 * time / (plainTimes[^1] + plainTimes[^2]));
            }

            ratios.Sort();
            plainTimes.Sort();
            Console.WriteLine(FormattableString.Invariant(
                $"{workload,-12} {contender,-30} {ratios[rounds / 2],6:F2}x  (quartiles {ratios[rounds / 4]:F2} to {ratios[3 * rounds / 4]:F2}; plain {plainTimes[rounds / 2]:F2} ms)"));
        }

        return 0;
    }

    /// <summary>Milliseconds per step, over at least one step.</summary>
    private static double Time(TrainingLoop loop, TimeSpan duration)
    {
        var watch = Stopwatch.StartNew();
        int steps = 0;
        for (; watch.Elapsed < duration; steps++)
        {
            loop.Step();
        }

        return watch.Elapsed.TotalMilliseconds / steps;
    }
}
