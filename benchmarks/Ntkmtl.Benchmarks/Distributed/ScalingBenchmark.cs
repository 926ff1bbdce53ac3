using System.Diagnostics;
using System.Globalization;
using MathNet.Numerics.Statistics;
using Ntkmtl.Benchmarks.Steps;
using Ntkmtl.Distributed;
using static TorchSharp.torch;

namespace Ntkmtl.Benchmarks.Distributed;

/// <summary>
/// The throughput of all ranks over that of one, each with one thread. In every round rank 0 first steps alone while the others
/// sleep, and then all step together, so that a drift in the machine's speed cancels.
/// </summary>
internal static class ScalingBenchmark
{
    private const string Method = "ntkmtl-sr";
    private const int WarmUpRounds = 3;
    private static readonly TimeSpan Budget = TimeSpan.FromSeconds(18);

    public static int Run(string[] workloads)
    {
        using var job = MpiJob.Join();
        if (job.RankCount == 1)
        {
            Console.Error.WriteLine("Start this benchmark with mpiexec -n 2.");
            return 2;
        }

        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        set_num_threads(1);
        Array.ForEach(workloads.Length > 0 ? workloads : ["dense-3", "celeba-40"], workload => Measure(job, workload));
        return 0;
    }

    private static void Measure(MpiJob job, string workload)
    {
        using TrainingLoop alone = new(workload, Method), divided = new(workload, Method), repeated = new(workload, Method);
        divided.Distribute(job, divideBatch: true);
        repeated.Distribute(job, divideBatch: false);
        double Seconds(TrainingLoop? loop)
        {
            job.Agree("start");
            long started = Stopwatch.GetTimestamp();
            loop?.Step();
            job.Agree("stop");
            return Stopwatch.GetElapsedTime(started).TotalSeconds;
        }

        List<(double Alone, double Divided, double Repeated)> rounds = [];
        for (var watch = Stopwatch.StartNew(); job.Any(watch.Elapsed < Budget || rounds.Count < 2 * WarmUpRounds);)
        {
            rounds.Add((Seconds(job.Rank == 0 ? alone : null), Seconds(divided), Seconds(repeated)));
        }

        rounds.RemoveRange(0, WarmUpRounds);
        var before = job.Traffic;
        repeated.Step();
        if (job.Rank == 0)
        {
            var (calls, bytes) = job.Traffic.Since(before);
            double seconds = rounds.Select(round => round.Alone).Median();
            Console.WriteLine(
                $"{workload}, {job.RankCount} ranks, {rounds.Count} rounds: one rank takes {1000 * seconds:F0} ms, " +
                $"and a step sends {bytes} bytes in {calls} calls");
            Print("the same global batch", [.. rounds.Select(round => round.Alone / round.Divided)]);
            Print("the same batch per rank", [.. rounds.Select(round => job.RankCount * round.Alone / round.Repeated)]);
            ClusterModel.Print(seconds, calls, bytes);
        }
    }

    private static void Print(string label, double[] ratios) => Console.WriteLine(
        $"  {label,-24} {ratios.Median():F2}x  quartiles {ratios.LowerQuartile():F2} to {ratios.UpperQuartile():F2}");
}
