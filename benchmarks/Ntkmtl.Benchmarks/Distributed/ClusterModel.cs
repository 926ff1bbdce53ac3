namespace Ntkmtl.Benchmarks.Distributed;

/// <summary>
/// A model, not a measurement, of machines that each keep the measured batch: a ring all-reduce for the bytes, a tree's latency
/// for each call, and no overlap with computing.
/// </summary>
internal static class ClusterModel
{
    private const double BytesPerSecond = 10e9 / 8, Latency = 30e-6;

    public static void Print(double stepSeconds, long calls, long bytes)
    {
        foreach (int speed in (int[])[1, 30])
        {
            double compute = stepSeconds / speed;
            double Throughput(int machines) => machines * compute / (compute + Exchange(machines, calls, bytes));
            Console.WriteLine(
                $"  model at 10 Gbit/s, machines {speed,2} times as fast: {Throughput(8):F1}x on 8, {Throughput(64):F1}x on 64");
        }
    }

    private static double Exchange(int machines, long calls, long bytes) =>
        (2 * (machines - 1) * (Latency + (bytes / (machines * BytesPerSecond)))) + (calls * Math.Log2(machines) * Latency);
}
