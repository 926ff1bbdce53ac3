using System.Diagnostics;

namespace Ntkmtl.Distributed.Tests;

/// <summary>A theory that is reported as skipped unless both launchers are installed.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class MpiTheoryAttribute : TheoryAttribute
{
    public MpiTheoryAttribute()
    {
        string[] folders = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        if (!new[] { Launch.OpenMpi, Launch.Mpich }.All(name => folders.Any(folder => File.Exists(Path.Combine(folder, name)))))
        {
            Skip = $"Needs {Launch.OpenMpi} and {Launch.Mpich}. On Debian: apt install openmpi-bin mpich.";
        }
    }
}

/// <summary>A running mpiexec, with all its ranks on this host.</summary>
internal sealed class Launch : IDisposable
{
    public const string OpenMpi = "mpiexec.openmpi", Mpich = "mpiexec.mpich";

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(5);

    private readonly Task<string> output, errors;

    /// <param name="launcher">The mpiexec.</param>
    /// <param name="ranks">How many ranks.</param>
    /// <param name="arguments">An assembly beside the tests, and its arguments.</param>
    /// <param name="variables">Changes to the environment; null removes a variable.</param>
    public Launch(string launcher, int ranks, string[] arguments, params (string Name, string? Value)[] variables)
    {
        var start = new ProcessStartInfo(
            launcher, ["-n", $"{ranks}", "dotnet", Path.Combine(AppContext.BaseDirectory, arguments[0]), .. arguments[1..]])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment =
            {
                ["OMPI_ALLOW_RUN_AS_ROOT"] = "1",
                ["OMPI_ALLOW_RUN_AS_ROOT_CONFIRM"] = "1",
                ["OMPI_MCA_rmaps_base_oversubscribe"] = "1",
                ["OMPI_MCA_hwloc_base_binding_policy"] = "none",
                ["OMPI_MCA_pml"] = "ob1",
                ["OMPI_MCA_btl"] = "self,vader",
                ["UCX_TLS"] = "self,sm",
                ["OMP_NUM_THREADS"] = "1",
                ["TERM"] = "xterm",

                // These processes end before compiling their hot methods again would pay.
                ["DOTNET_TC_CallCounting"] = "0",
            },
        };
        foreach (var (name, value) in variables)
        {
            start.Environment[name] = value;
        }

        Process = Process.Start(start)!;
        (output, errors) = (Process.StandardOutput.ReadToEndAsync(), Process.StandardError.ReadToEndAsync());
    }

    public Process Process { get; }

    /// <summary>Runs a part of <see cref="Workers.Worker"/>, and returns what each rank wrote.</summary>
    public static (Ended Job, T[] Results) Worker<T>(
        string launcher, int ranks, string part, params (string, string?)[] variables)
    {
        using var folder = new TemporaryFolder();
        using var launch = new Launch(launcher, ranks, ["Ntkmtl.Distributed.Tests.dll", part, folder.Path], variables);
        Ended job = launch.Wait();
        Assert.True(Directory.GetFiles(folder.Path).Length == ranks, job.Errors + job.Output);
        return (job, [.. Enumerable.Range(0, ranks).Select(rank => Workers.Worker.Result<T>(folder.Path, rank))]);
    }

    public Ended Wait(TimeSpan? limit = null)
    {
        Assert.True(Process.WaitForExit(limit ?? Patience), "The job has not ended.");
        return new Ended(Process.ExitCode, output.Result, errors.Result);
    }

    public void Dispose()
    {
        Process.Kill(entireProcessTree: true);
        Process.Dispose();
    }
}

internal sealed record Ended(int ExitCode, string Output, string Errors);

internal sealed class TemporaryFolder : IDisposable
{
    public string Path { get; } = Directory.CreateTempSubdirectory("ntkmtl-").FullName;

    public void Dispose() => Directory.Delete(Path, recursive: true);
}
