using System.Diagnostics;
using System.Globalization;

namespace Ntkmtl.Benchmarks.Steps;

/// <summary>
/// The peak memory of training, on Linux: the highest resident size during some steps, less what stays once model, optimiser
/// and method are gone. Each case has a process of its own, whose allocator returns every freed tensor to the system.
/// </summary>
internal static class PeakMemory
{
    public const string ChildCommand = "memory-of";

    public static int Run(IEnumerable<StepCase> cases)
    {
        foreach (var workload in cases.GroupBy(each => each.Workload))
        {
            double plain = InChild(new StepCase(workload.Key, TrainingLoop.Plain));
            double shared = Workload.Create(workload.Key).Shared.Sum(parameter => parameter.numel() * parameter.element_size()) / 1e6;
            Console.WriteLine(FormattableString.Invariant($"{workload.Key}: plain sum {plain:F1} MB, shared parameters {shared:F1} MB"));
            foreach (StepCase each in workload)
            {
                double peak = InChild(each);
                Console.WriteLine(FormattableString.Invariant(
                    $"  {each.Contender,-16} {peak,7:F1} MB  {peak / plain:F2}x, or the plain sum's {(peak - plain) / shared:+0.0;-0.0} copies"));
            }
        }

        return 0;
    }

    public static int Measure(StepCase each)
    {
        long peak;
        using (var loop = new TrainingLoop(each.Workload, each.Contender))
        {
            // The first step also allocates what the native libraries keep for good.
            loop.Step();
            File.WriteAllText("/proc/self/clear_refs", "5");
            for (int step = 0; step < loop.Cycle; step++)
            {
                loop.Step();
            }

            peak = Kilobytes("VmHWM:");
        }

        Console.WriteLine((peak - Kilobytes("VmRSS:")) * 1024);
        return 0;
    }

    private static double InChild(StepCase each)
    {
        var start = new ProcessStartInfo(Environment.ProcessPath!, [ChildCommand, each.Workload, each.Contender]) { RedirectStandardOutput = true };
        start.Environment["MALLOC_MMAP_THRESHOLD_"] = "4096";
        using Process child = Process.Start(start)!;
        return double.Parse(child.StandardOutput.ReadToEnd(), CultureInfo.InvariantCulture) / 1e6;
    }

    private static long Kilobytes(string field) => long.Parse(
        File.ReadLines("/proc/self/status").First(line => line.StartsWith(field, StringComparison.Ordinal))[field.Length..^2], CultureInfo.InvariantCulture);
}
