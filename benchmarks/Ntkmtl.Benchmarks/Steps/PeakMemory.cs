using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;

namespace Ntkmtl.Benchmarks.Steps;

/// <summary>
/// The peak native memory of training, with glibc. Each case has a process of its own in which every tensor of 8 KB or more is
/// a mapping, since glibc records the exact peak of those; the resident size varies by more than a small model weighs. Smaller
/// blocks count as they stand between steps. What remains once model, optimiser and method are gone is subtracted.
/// </summary>
internal static class PeakMemory
{
    public const string ChildCommand = "memory-of";

    public static int Run(IEnumerable<StepCase> cases)
    {
        foreach (var workload in cases.GroupBy(each => each.Workload))
        {
            double plain = InChild(new StepCase(workload.Key, TrainingLoop.Plain));
            double shared =
                Workload.Create(workload.Key).Shared.Sum(parameter => parameter.numel() * parameter.element_size()) / 1e6;
            Console.WriteLine(
                FormattableString.Invariant($"{workload.Key}: plain sum {plain:F1} MB, shared parameters {shared:F1} MB"));
            foreach (StepCase each in workload)
            {
                double peak = InChild(each);
                Console.WriteLine(FormattableString.Invariant(
                    $"  {each.Contender,-16} {peak,7:F1} MB  {peak / plain:F2}x  {(peak - plain) / shared,6:F1} more copies"));
            }
        }

        return 0;
    }

    public static int Measure(StepCase each)
    {
        long inHeap;
        using (TorchSharp.torch.NewDisposeScope())
        using (var loop = new TrainingLoop(each.Workload, each.Contender))
        {
            // The second step starts with gradients in place.
            loop.Step();
            loop.Step();
            inHeap = Settled().HeapBytes;
        }

        AllocatorTotals left = Settled();
        Console.WriteLine(left.MappedBytes + left.HeapBytes - inHeap);
        malloc_stats();
        return 0;
    }

    private static AllocatorTotals Settled()
    {
        GC.Collect();
        GC.WaitForPendingFinalizers();
        return mallinfo2();
    }

    private static double InChild(StepCase each)
    {
        var start = new ProcessStartInfo(Environment.ProcessPath!, [ChildCommand, each.Workload, each.Contender])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["MALLOC_MMAP_THRESHOLD_"] = "8192", ["MALLOC_TOP_PAD_"] = "0" },
        };
        using Process child = Process.Start(start)!;
        string peak = child.StandardError.ReadToEnd().Split('\n').Single(line =>
            line.StartsWith("max mmap bytes", StringComparison.Ordinal));
        static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
        return (Number(peak.Split('=')[1]) - Number(child.StandardOutput.ReadToEnd())) / 1e6;
    }

    [DllImport("libc")]
    private static extern AllocatorTotals mallinfo2();

    [DllImport("libc")]
    private static extern void malloc_stats();

    /// <summary>glibc's struct mallinfo2, of which only hblkhd and uordblks are read.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 80)]
    private readonly struct AllocatorTotals
    {
        [FieldOffset(32)]
        public readonly long MappedBytes;

        [FieldOffset(56)]
        public readonly long HeapBytes;
    }
}
