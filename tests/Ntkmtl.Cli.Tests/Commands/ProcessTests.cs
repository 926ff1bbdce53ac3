using System.Diagnostics;
using Ntkmtl.Training;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Cli.Tests.Commands;

/// <summary>The tool as a process of its own, stopped from outside.</summary>
public sealed class ProcessTests : ToolTest
{
    [Fact]
    public void Twenty_kills_at_random_moments_lose_nothing()
    {
        // The epochs are so short that much of the time goes into saving, which is when a kill could do harm.
        string[] options = ["--method", "uw", "--epochs", "50", "--batch-size", "64", "--schedule", "plateau", "--resume"];
        Train([.. options, "--out", PathOf("unbroken")]).Succeeded();
        var random = new RandomStream(3, Draw.Data);
        for (int kills = 0, starts = 0; kills < 20; starts++)
        {
            Assert.True(starts < 100, "The tool keeps ending before it can be killed.");
            int before = SavedEpochs();

            // Every fifth kill comes while the tool is still starting or loading.
            bool early = kills % 5 == 0;
            using Process tool = Start(options);
            try
            {
                WaitUntil(tool, () => early || SavedEpochs() > before);
                Thread.Sleep(random.Next(early ? 500 : 25));
                kills += tool.HasExited ? 0 : 1;
            }
            finally
            {
                tool.Kill();
                tool.WaitForExit();
            }

            Assert.True(SavedEpochs() >= before);

            // How many kills one run can take depends on the machine's speed.
            if (kills == 20 || SavedEpochs() == 50)
            {
                Train(options).Succeeded();
                AssertSameRun(PathOf("unbroken"), RunPath);
                Directory.Delete(RunPath, recursive: true);
            }
        }
    }

    [LinuxFact]
    public void A_signal_to_stop_saves_and_says_how_to_continue()
    {
        using Process tool = Start(["--epochs", "1000000"]);
        try
        {
            WaitUntil(tool, () => SavedEpochs() > 0);

            // The same handler takes Ctrl-C, whose SIGINT a background test run would have set to be ignored.
            using var signal = Process.Start("sh", ["-c", $"kill -TERM {tool.Id}"]);
            Assert.True(tool.WaitForExit(TimeSpan.FromMinutes(1)));
        }
        finally
        {
            tool.Kill();
        }

        Assert.Equal(130, tool.ExitCode);
        Assert.Contains($"--out {RunPath} --resume", tool.StandardError.ReadToEnd());
        Assert.Contains("unfinished", Run("predict", RunPath, Houses).Succeeded().Error);
    }

    private static void WaitUntil(Process tool, Func<bool> condition)
    {
        var waited = Stopwatch.StartNew();
        while (!condition())
        {
            if (tool.HasExited)
            {
                Assert.True(condition(), tool.StandardError.ReadToEnd());
            }

            Assert.True(waited.Elapsed < TimeSpan.FromMinutes(2), "The tool saved nothing.");
            Thread.Sleep(5);
        }
    }

    /// <summary>Also checks every checksum, even while the tool is writing.</summary>
    private int SavedEpochs()
    {
        using Checkpoint? checkpoint = File.Exists(CheckpointPath) ? RunFolder.Read(RunPath) : null;
        return checkpoint?.Run.History.Count ?? 0;
    }

    private Process Start(string[] options) => Process.Start(new ProcessStartInfo(
        Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet",
        [Path.Combine(AppContext.BaseDirectory, "Ntkmtl.Cli.dll"), .. Arguments("train", options)])
    {
        RedirectStandardOutput = true,
        RedirectStandardError = true,
    })!;
}
