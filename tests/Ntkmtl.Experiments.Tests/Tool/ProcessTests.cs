using System.Diagnostics;
using Ntkmtl.Experiments.Runs;
using Ntkmtl.Experiments.Training;

namespace Ntkmtl.Experiments.Tests.Tool;

/// <summary>The tool as a process of its own, stopped from outside.</summary>
public sealed class ProcessTests : ToolTest
{
    // The epochs are so short that much of the time goes into saving, which is when a kill could do harm.
    private static readonly string[] Options =
        ["--method", "uw", "--epochs", "300", "--batch-size", "64", "--schedule", "plateau"];

    [Fact]
    public void Twenty_kills_at_random_moments_lose_nothing()
    {
        var random = new RandomStream(3, Draw.Data);
        for (int kill = 0; kill < 20; kill++)
        {
            int before = SavedEpochs();
            using Process tool = Start();
            try
            {
                // Every fifth kill comes while the tool is still starting or loading.
                WaitUntil(tool, () => kill % 5 == 0 || SavedEpochs() > before);
                Thread.Sleep(random.Next(kill % 5 == 0 ? 500 : 25));
                Assert.False(tool.HasExited, "The run ended before it could be killed.");
            }
            finally
            {
                tool.Kill();
                tool.WaitForExit();
            }

            Assert.True(SavedEpochs() >= before);
        }

        AssertResumesExactly();
    }

    [LinuxFact]
    public void A_signal_to_stop_saves_and_says_how_to_continue()
    {
        using Process tool = Start();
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
        AssertResumesExactly();
    }

    private static void WaitUntil(Process tool, Func<bool> condition)
    {
        var waited = Stopwatch.StartNew();
        while (!condition())
        {
            Assert.False(tool.HasExited, tool.HasExited ? tool.StandardError.ReadToEnd() : null);
            Assert.True(waited.Elapsed < TimeSpan.FromMinutes(2), "The tool saved nothing.");
            Thread.Sleep(5);
        }
    }

    private void AssertResumesExactly()
    {
        Train([.. Options, "--resume"]).Succeeded();
        Train([.. Options, "--out", PathOf("unbroken")]).Succeeded();
        AssertSameRun(PathOf("unbroken"), RunPath);
    }

    /// <summary>Also checks every checksum, even while the tool is writing.</summary>
    private int SavedEpochs()
    {
        using Checkpoint? checkpoint = File.Exists(CheckpointPath) ? RunFolder.Read(RunPath) : null;
        return checkpoint?.Run.History.Count ?? 0;
    }

    private Process Start() => Process.Start(new ProcessStartInfo(
        Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet",
        [Path.Combine(AppContext.BaseDirectory, "Ntkmtl.Cli.dll"), .. Arguments("train", [.. Options, "--resume"])])
    {
        RedirectStandardOutput = true,
        RedirectStandardError = true,
    })!;
}
