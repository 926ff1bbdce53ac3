using System.Diagnostics;
using System.Globalization;
using MathNet.Numerics.Statistics;
using Ntkmtl.Benchmarks.Steps;
using Ntkmtl.Distributed;
using static TorchSharp.torch;

namespace Ntkmtl.Benchmarks.Distributed;

/// <summary>
/// The throughput of all ranks over that of one, on the same global batch and with one thread each. In every round each rank
/// steps alone in turn, since a virtual machine's cores differ in speed, and then all step together, so that drift cancels.
/// </summary>
internal static class ScalingBenchmark
{
    private const string Method = "ntkmtl-sr";
    private const int WarmUpRounds = 2;
    private static readonly TimeSpan Budget = TimeSpan.FromSeconds(24);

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

        List<(double[] Alone, double Divided, double Unconnected)> rounds = [];
        for (var watch = Stopwatch.StartNew(); job.Any(watch.Elapsed < Budget || rounds.Count < 4 * WarmUpRounds);)
        {
            double[] turns = [.. Enumerable.Range(0, job.RankCount).Select(rank => Seconds(job.Rank == rank ? alone : null))];
            rounds.Add((turns, Seconds(divided), Seconds(unconnected)));
        }

        rounds.RemoveRange(0, WarmUpRounds);
        var before = job.Traffic;
        divided.Step();
        if (job.Rank == 0)
        {
            var (calls, bytes) = job.Traffic.Since(before);
            double[] seconds =
                [.. Enumerable.Range(0, job.RankCount).Select(rank => rounds.Select(round => round.Alone[rank]).Median())];
            int fastest = Array.IndexOf(seconds, seconds.Min());
            Console.WriteLine(
                $"{workload}, batch {images}, {rounds.Count} rounds: a step sends {bytes} bytes in {calls} calls, and alone " +
                $"the ranks take {string.Join(" and ", seconds.Select(each => $"{1000 * each:F0}"))} ms");
            Print("throughput", [.. rounds.Select(round => round.Alone.HarmonicMean() / round.Divided)]);
            Print("over the fastest rank", [.. rounds.Select(round => round.Alone[fastest] / round.Divided)]);
            Print("with nothing exchanged", [.. rounds.Select(round => round.Alone.HarmonicMean() / round.Unconnected)]);
            ClusterModel.Print(seconds.Average(), calls, bytes);
        }
    }

    private static void Print(string label, double[] ratios) => Console.WriteLine(
        $"  {label,-24} {ratios.Median():F2}x  quartiles {ratios.LowerQuartile():F2} to {ratios.UpperQuartile():F2}");
}
