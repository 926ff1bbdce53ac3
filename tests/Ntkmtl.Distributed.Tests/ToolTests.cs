using System.Diagnostics;
using System.Text.Json;

namespace Ntkmtl.Distributed.Tests;

public sealed class ToolTests : IDisposable
{
    private const string Tool = "Ntkmtl.Cli.dll";
    private const int Epochs = 15;

    private readonly TemporaryFolder folder = new();

    public ToolTests()
    {
        // Synthetic rows, with a third of one target's labels missing.
        var random = new Random(0);
        File.WriteAllLines(Table, Enumerable.Range(0, 200).Select(row =>
        {
            double x = random.NextDouble(), y = random.NextDouble();
            return FormattableString.Invariant($"{x},{y},{x + y + random.NextDouble()},{(row % 3 == 0 ? null : x * y)}");
        }).Prepend("x,y,sum,product"));
    }

    private string Table => Path.Combine(folder.Path, "table.csv");

    private string Run => Path.Combine(folder.Path, "run");

    [MpiTheory]
    [InlineData(Launch.OpenMpi)]
    [InlineData(Launch.Mpich)]
    public void Killing_a_rank_ends_the_job_and_another_number_of_ranks_resumes_it(string launcher)
    {
        using (Launch first = StartAndAwaitCheckpoint(launcher, "ntkmtl-sr"))
        {
            int[] ranks = [.. Ranks(first.Process.Id)];
            using Process victim = Process.GetProcessById(ranks[1]);
            victim.Kill();

            Assert.NotEqual(0, first.Wait(TimeSpan.FromSeconds(10)).ExitCode);
            Assert.True(SpinWait.SpinUntil(() => !ranks.Any(IsRank), TimeSpan.FromSeconds(1)), "A rank outlived the job.");
        }

        ResumeAndCompareWithOneProcess(launcher, 3, "ntkmtl-sr");
    }

    [MpiTheory]
    [InlineData(Launch.Mpich)]
    public void A_signal_to_one_rank_stops_all_at_one_step(string launcher)
    {
        using (Launch first = StartAndAwaitCheckpoint(launcher, "famo"))
        {
            Process.Start("sh", ["-c", $"kill -TERM {Ranks(first.Process.Id).Last()}"]).WaitForExit();

            Ended stopped = first.Wait();
            Assert.Equal(130, stopped.ExitCode);
            Assert.Single(stopped.Errors.Split('\n'), line => line.StartsWith("Stopped and saved", StringComparison.Ordinal));
        }

        ResumeAndCompareWithOneProcess(launcher, 2, "famo");
    }

    [MpiTheory]
    [InlineData(Launch.Mpich)]
    public void Two_ranks_train_in_bfloat16_nearly_as_one_process_does(string launcher)
    {
        string[] InBFloat16(string output) => [.. Train("ntkmtl-tracked", output), "--precision", "bfloat16"];
        using var together = new Launch(launcher, 2, InBFloat16(Run));
        double[] actual = Metrics(together.Wait());

        using var alone = new Launch(launcher, 1, InBFloat16(Path.Combine(folder.Path, "alone")));

        Assert.Equal(Metrics(alone.Wait()), actual, (first, second) => Math.Abs(first - second) < 0.03 * first);
    }

    [MpiTheory]
    [InlineData(Launch.Mpich)]
    public void Bad_input_on_one_rank_is_one_line_from_rank_0(string launcher)
    {
        string[] second = ["dotnet", Path.Combine(AppContext.BaseDirectory, Tool), "train", "absent.csv", "--targets", "sum"];
        using var launch = new Launch(launcher, 1, [.. Train("ls", Run), ":", "-n", "1", .. second]);

        Ended job = launch.Wait();

        Assert.Equal(2, job.ExitCode);
        Assert.Single(job.Errors.Split('\n'), line => line.Contains("error:", StringComparison.Ordinal));
        Assert.Contains("error: Rank 1: absent.csv", job.Errors);
    }

    [MpiTheory]
    [InlineData(Launch.Mpich)]
    public void Another_ranks_advice_names_the_flag(string launcher)
    {
        string[] second = ["dotnet", Path.Combine(AppContext.BaseDirectory, Tool), .. Train("ls", Run)[1..], "--encoding", "x"];
        using var launch = new Launch(launcher, 1, [.. Train("ls", Run), ":", "-n", "1", .. second]);

        Ended job = launch.Wait();

        Assert.Equal(2, job.ExitCode);
        Assert.Matches("error: Rank 1: .*--encoding 'x' is unknown", job.Errors);
    }

    [MpiTheory]
    [InlineData(Launch.OpenMpi, "apt install openmpi-bin")]
    [InlineData(Launch.Mpich, "apt install mpich")]
    public void A_missing_library_says_what_to_install(string launcher, string remedy)
    {
        string absent = Path.Combine(folder.Path, "libmpi.so");
        using var launch = new Launch(launcher, 2, Train("ls", Run), ("NTKMTL_MPI_LIBRARY", absent));

        Ended job = launch.Wait();

        Assert.NotEqual(0, job.ExitCode);
        Assert.Contains(remedy, job.Errors);
    }

    public void Dispose() => folder.Dispose();

    /// <summary>The ranks among the descendants of a process, in the order in which they were started.</summary>
    private static IEnumerable<int> Ranks(int parent) => Process.GetProcesses().Select(process => process.Id).Order()
        .Where(id => Status(id).Contains($"\nPPid:\t{parent}\n", StringComparison.Ordinal))
        .SelectMany(child => IsRank(child) ? [child] : Ranks(child));

    /// <summary>A process that has ended but awaits its parent has no memory any more.</summary>
    private static bool IsRank(int process) => Status(process) is var status &&
        status.StartsWith("Name:\tdotnet", StringComparison.Ordinal) && status.Contains("VmSize", StringComparison.Ordinal);

    private static string Status(int process)
    {
        try
        {
            return File.ReadAllText($"/proc/{process}/status");
        }
        catch (IOException)
        {
            return "";
        }
    }

    private static double[] Metrics(Ended job)
    {
        Assert.True(job.ExitCode == 0, job.Errors);
        using var results = JsonDocument.Parse(job.Output);
        return [.. results.RootElement.GetProperty("tasks").EnumerateArray()
            .SelectMany(task => task.GetProperty("metrics").EnumerateObject().Select(metric => metric.Value.GetDouble()))];
    }

    private string[] Train(string method, string output) =>
    [
        Tool, "train", Table, "--targets", "sum,product", "--method", method, "--epochs", $"{Epochs}", "--batch-size", "19",
        "--width", "16", "--depth", "1", "--json", "--out", output,
    ];

    private Launch StartAndAwaitCheckpoint(string launcher, string method)
    {
        var launch = new Launch(launcher, 2, Train(method, Run));
        while (!File.Exists(Path.Combine(Run, "history.csv")))
        {
            if (launch.Process.WaitForExit(5))
            {
                Assert.Fail(launch.Wait().Errors);
            }
        }

        return launch;
    }

    private void ResumeAndCompareWithOneProcess(string launcher, int ranks, string method)
    {
        // The seconds of the first epoch show that it is not trained again.
        string[] History() => File.ReadAllLines(Path.Combine(Run, "history.csv"));
        string[] before = History();
        Assert.DoesNotContain(before, line => line.StartsWith($"{Epochs},", StringComparison.Ordinal));

        using var resumed = new Launch(launcher, ranks, [.. Train(method, Run), "--resume"]);
        double[] actual = Metrics(resumed.Wait());
        using var alone = new Launch(launcher, 1, Train(method, Path.Combine(folder.Path, "alone")));

        Assert.Equal(before, History()[..before.Length]);
        Assert.Equal(Metrics(alone.Wait()), actual, (first, second) => Math.Abs(first - second) < 1e-4 * first);
    }
}
