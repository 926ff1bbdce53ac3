using System.Diagnostics;
using Ntkmtl.Distributed.Native;
using Ntkmtl.Distributed.Tests.Workers;

namespace Ntkmtl.Distributed.Tests;

public sealed class JoiningTests
{
    [MpiTheory]
    [InlineData(Launch.OpenMpi)]
    [InlineData(Launch.Mpich)]
    public void Tasks_with_the_variables_of_srun_join_one_job(string launcher)
    {
        var (_, ranks) = Launch.Worker<string>(launcher, 2, nameof(Joining.AsSlurmTask));

        Assert.Equal(["local rank 0 of 2, heard True", "local rank 1 of 2, heard True"], ranks);
    }

    [Fact]
    public void Tasks_of_srun_without_MPI_are_refused()
    {
        var (exitCode, errors) = RunAlone(("SLURM_NTASKS", "4"), ("SLURM_STEP_NUM_TASKS", "4"));

        Assert.NotEqual(0, exitCode);
        Assert.Contains("srun started 4 tasks without MPI, so each would train alone. Use srun --mpi=pmix", errors);
    }

    [Theory]
    [InlineData(null)]
    [InlineData("1")]
    public void A_batch_script_or_a_single_task_of_srun_trains_alone(string? tasksOfStep) =>
        Assert.Equal((0, ""), RunAlone(("SLURM_NTASKS", "4"), ("SLURM_PROCID", "0"), ("SLURM_STEP_NUM_TASKS", tasksOfStep)));

    [MpiTheory]
    [InlineData(Launch.OpenMpi, nameof(Joining.Funneled), true)]
    [InlineData(Launch.Mpich, nameof(Joining.Funneled), true)]
    [InlineData(Launch.OpenMpi, nameof(Joining.Serialized), false)]
    [InlineData(Launch.Mpich, nameof(Joining.Serialized), false)]
    public void MPI_is_called_on_threads_that_its_level_allows_and_ends_on_the_one_that_started_it(
        string launcher, string level, bool onMain)
    {
        var (job, ranks) = Launch.Worker<string>(launcher, 2, level);

        Assert.Equal(0, job.ExitCode);
        Assert.All(ranks, saw => Assert.Equal($"sum 2, called on main {onMain}, finished on main True", saw));
    }

    [MpiTheory]
    [InlineData(Launch.OpenMpi)]
    [InlineData(Launch.Mpich)]
    public void An_MPI_without_thread_support_is_refused(string launcher)
    {
        var (_, ranks) = Launch.Worker<string>(launcher, 2, nameof(Joining.WithoutThreads));

        Assert.All(ranks, saw => Assert.Contains("grants only MPI_THREAD_SINGLE", saw));
    }

    [MpiTheory]
    [InlineData(Launch.OpenMpi)]
    [InlineData(Launch.Mpich)]
    public void A_rank_that_hangs_is_named_and_the_job_ends(string launcher)
    {
        using var folder = new TemporaryFolder();
        using var launch = new Launch(launcher, 3, ["Ntkmtl.Distributed.Tests.dll", nameof(Joining.Hang), folder.Path]);

        Ended job = launch.Wait();

        Assert.NotEqual(0, job.ExitCode);
        Assert.Contains("rank 0 saw TimeoutException, then TimeoutException: Rank 1 kept the others waiting", job.Output);
        Assert.Contains("rank 2 saw TimeoutException, then TimeoutException: Rank 1 kept the others waiting", job.Output);
        Assert.Contains("Ntkmtl ends the job. Rank 1 kept the others waiting", job.Errors);
    }

    [MpiTheory]
    [InlineData(Launch.OpenMpi)]
    [InlineData(Launch.Mpich)]
    public void The_limit_comes_from_the_environment_and_spares_work_after_the_last_step(string launcher)
    {
        var (job, ranks) = Launch.Worker<string>(launcher, 2, nameof(Joining.Linger), (TimeLimits.Variable, "90"));

        Assert.Equal(0, job.ExitCode);
        Assert.Equal(["90", "90"], ranks);
    }

    [Fact]
    public void A_limit_is_positive_or_none()
    {
        using var job = MpiJob.Join();

        Assert.Equal(TimeSpan.FromHours(2), job.TimeLimit);
        Assert.Throws<ArgumentOutOfRangeException>(() => job.TimeLimit = TimeSpan.Zero);
        Assert.Equal(Timeout.InfiniteTimeSpan, TimeLimits.Parse("none"));
        Assert.All(["0", "-1", "2h"], text =>
            Assert.Contains(TimeLimits.Variable, Assert.Throws<ArgumentException>(() => TimeLimits.Parse(text)).Message));
    }

    private static (int ExitCode, string Errors) RunAlone(params (string Name, string? Value)[] variables)
    {
        using var folder = new TemporaryFolder();
        string worker = typeof(JoiningTests).Assembly.Location;
        var start = new ProcessStartInfo("dotnet", [worker, nameof(Joining.Linger), folder.Path])
        {
            RedirectStandardError = true,
        };
        Array.ForEach(variables, variable => start.Environment[variable.Name] = variable.Value);
        using Process process = Process.Start(start)!;
        string errors = process.StandardError.ReadToEnd();
        process.WaitForExit();
        return (process.ExitCode, errors);
    }
}
