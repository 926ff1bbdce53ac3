using System.Diagnostics;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Cli.Tests.Commands;

/// <summary>The tool in a shell, with its standard streams redirected.</summary>
public sealed class StreamTests : ToolTest
{
    [LinuxFact]
    public void A_closed_or_full_standard_error_does_not_stop_training()
    {
        foreach (string redirection in new[] { "2>&-", "2>/dev/full" })
        {
            Assert.Contains("price", Shell($"\"$@\" {redirection}", Arguments("train")).Succeeded().Output);
            Assert.True(File.Exists(Path.Combine(RunPath, RunFolder.ModelFile)));
            Directory.Delete(RunPath, recursive: true);
        }
    }

    [LinuxFact]
    public void Results_that_cannot_be_written_are_an_error()
    {
        foreach (string redirection in new[] { ">&-", ">/dev/full" })
        {
            Outcome outcome = Shell($"\"$@\" {redirection}", ["inspect", Houses]);

            Assert.Equal(1, outcome.Code);
            Assert.Contains("error: Standard output cannot be written", outcome.Error);
        }
    }

    [LinuxFact]
    public void A_dash_is_standard_input_even_if_it_must_be_read_twice()
    {
        Train("--separator", "comma").Succeeded();

        Outcome piped = Shell($"tr , ';' < '{Houses}' | \"$@\"", ["predict", RunPath, "-"]);

        Assert.Equal(Run("predict", RunPath, Houses).Rows, piped.Rows);
    }

    /// <summary>Runs a line in which "$@" is the tool with these arguments.</summary>
    private static Outcome Shell(string line, string[] arguments)
    {
        string host = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";
        string tool = Path.Combine(AppContext.BaseDirectory, "Ntkmtl.Cli.dll");
        using Process shell = Process.Start(new ProcessStartInfo("sh", ["-c", line, "sh", host, tool, .. arguments])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
        Task<string> error = shell.StandardError.ReadToEndAsync();
        string output = shell.StandardOutput.ReadToEnd();
        shell.WaitForExit();
        return new Outcome(shell.ExitCode, output, error.Result);
    }
}
