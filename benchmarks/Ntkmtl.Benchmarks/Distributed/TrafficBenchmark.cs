using Ntkmtl.Benchmarks.Steps;
using Ntkmtl.Distributed;

namespace Ntkmtl.Benchmarks.Distributed;

/// <summary>Counts what one rank hands to MPI in a step.</summary>
internal static class TrafficBenchmark
{
    private static readonly string[] Workloads = ["mlp-40", "dense-3"];

    private static readonly string[] Methods =
        ["ls", "famo", "ntkmtl-sr", "ntkmtl-tracked", "ntkmtl-tracked:sketch=512", "mgda:on=representation", "ntkmtl", "mgda"];

    public static int Run()
    {
        using var job = MpiJob.Join();
        TextWriter output = job.Rank == 0 ? Console.Out : TextWriter.Null;
        foreach (var (workload, method) in Workloads.SelectMany(workload => Methods.Select(method => (workload, method))))
        {
            using var loop = new TrainingLoop(workload, method);
            loop.Distribute(job);

            // Tracking measures every task on its first step, and with few tasks none on some later ones.
            var (calls, bytes) = Enumerable.Range(0, 3).Select(_ =>
            {
                var before = job.Traffic;
                loop.Step();
                return job.Traffic.Since(before);
            }).ToArray()[1..].MaxBy(step => step.Bytes);
            double gradients = (double)bytes / loop.GradientBytes;
            output.WriteLine(FormattableString.Invariant(
                $"{workload,-8} {method,-28} {bytes,10} bytes {gradients,7:F3} gradients {calls,4} calls"));
        }

        return 0;
    }
}
