using System.Diagnostics;
using System.Globalization;
using MathNet.Numerics.Statistics;
using Ntkmtl.Benchmarks.Steps;
using Ntkmtl.Distributed;
using static TorchSharp.torch;

namespace Ntkmtl.Benchmarks.Distributed;

/// <summary>
/// The throughput of all ranks over that of one, on the same global batch and with one thread each. In every round rank 0
/// steps alone while the others sleep, and then all step together, so that a drift in the machine's speed cancels.
/// </summary>
internal static class ScalingBenchmark
{
    private const string Method = "ntkmtl-sr";
    private const int WarmUpRounds = 2;
    private static readonly TimeSpan Budget = TimeSpan.FromSeconds(20);

    public static int Run(string workload, string[] batches)
    {
        using var job = MpiJob.Join();
        if (job.RankCount == 1)
        {
            Console.Error.WriteLine("Start this benchmark with mpiexec -n 2.");
            return 2;
        }

        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        set_num_threads(1);
        Array.ForEach(batches, images => Measure(job, workload, int.Parse(images, CultureInfo.InvariantCulture)));
        return 0;
    }

    private static void Measure(MpiJob job, string workload, int images)
    {
        using TrainingLoop alone = new(workload, Method, images), divided = new(workload, Method, images),
            unconnected = new(workload, Method, images / job.RankCount);
        divided.Distribute(job);
        double Seconds(TrainingLoop? loop)
        {
            job.Agree("start");
            long started = Stopwatch.GetTimestamp();
            loop?.Step();
            job.Agree("stop");
            return Stopwatch.GetElapsedTime(started).TotalSeconds;
        }

        List<(double Alone, double Divided, double Unconnected)> rounds = [];
        for (var watch = Stopwatch.StartNew(); job.Any(watch.Elapsed < Budget || rounds.Count < 4 * WarmUpRounds);)
        {
            rounds.Add((Seconds(job.Rank == 0 ? alone : null), Seconds(divided), Seconds(unconnected)));
        }

        rounds.RemoveRange(0, WarmUpRounds);
        var before = job.Traffic;
        divided.Step();
        if (job.Rank == 0)
        {
            var (calls, bytes) = job.Traffic.Since(before);
            double seconds = rounds.Select(round => round.Alone).Median();
            Console.WriteLine(
                $"{workload}, batch {images}, {job.RankCount} ranks, {rounds.Count} rounds: one rank takes {1000 * seconds:F0} ms, " +
                $"and a step sends {bytes} bytes in {calls} calls");
            Print("throughput", [.. rounds.Select(round => round.Alone / round.Divided)]);
            Print("with nothing exchanged", [.. rounds.Select(round => round.Alone / round.Unconnected)]);
            ClusterModel.Print(seconds, calls, bytes);
        }
    }

    private static void Print(string label, double[] ratios) => Console.WriteLine(
        $"  {label,-24} {ratios.Median():F2}x  quartiles {ratios.LowerQuartile():F2} to {ratios.UpperQuartile():F2}");
}
