using System.Diagnostics;
using System.Globalization;
using System.Runtime;

namespace Ntkmtl.Stress;

/// <summary>Repeats work beside a thread that collects garbage every millisecond.</summary>
internal static class Stress
{
    public const string ChildCommand = "stress-child";

    /// <summary>Runs each case in each mode in a process of its own, which a fault may well end.</summary>
    public static int InChildren(string[] cases, string seconds, string[] modes)
    {
        if (modes.Except(["default", "server"]).FirstOrDefault() is { } unknown)
        {
            throw new ArgumentException($"Unknown mode '{unknown}' of the garbage collector. The modes are default and server.");
        }

        double duration = double.Parse(seconds, CultureInfo.InvariantCulture);
        int faults = 0;
        foreach (var (name, mode) in cases.SelectMany(name => modes.Select(mode => (name, mode))))
        {
            ProcessStartInfo start = Child.In(AppContext.BaseDirectory, ChildCommand, name, seconds);
            start.Environment["DOTNET_gcServer"] = mode == "server" ? "1" : "0";

            // glibc then overwrites freed memory, so that reading it cannot give the right answer by luck.
            start.Environment["GLIBC_TUNABLES"] = "glibc.malloc.perturb=165:glibc.malloc.tcache_count=0";
            using Process child = Process.Start(start)!;

            // A corrupted heap can also hang the process.
            if (!child.WaitForExit(TimeSpan.FromSeconds(duration + 120)))
            {
                child.Kill();
                child.WaitForExit();
            }

            if (child.ExitCode != 0)
            {
                Console.WriteLine($"{name}, {mode}: FAULT, exit code {child.ExitCode}");
                faults++;
            }
        }

        Console.WriteLine($"{faults} of {cases.Length * modes.Length} runs had a fault. Patched: {Child.IsPatched}");
        return faults == 0 ? 0 : 1;
    }

    public static int Run(string name, double seconds)
    {
        Action step = Calls.Names.Contains(name) ? Calls.Create(name) : Training.Create(name);
        step();
        new Thread(Collect) { IsBackground = true }.Start();
        var clock = Stopwatch.StartNew();
        long steps = 0;
        try
        {
            for (; clock.Elapsed.TotalSeconds < seconds; steps++)
            {
                step();
            }
        }
        catch (Exception error)
        {
            Console.WriteLine($"{name}: step {steps} threw {error.GetType().Name}: {error.Message.Split('\n')[0]}");
            return 1;
        }

        string mode = GCSettings.IsServerGC ? "server" : "workstation";
        Console.WriteLine($"{name}: {steps} steps beside {GC.CollectionCount(0)} collections ({mode}, {GCSettings.LatencyMode})");
        return 0;
    }

    private static void Collect()
    {
        while (true)
        {
            GC.Collect(0);
            Thread.Sleep(1);
        }
    }
}
