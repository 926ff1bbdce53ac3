using Ntkmtl.Distributed.Native;

namespace Ntkmtl.Distributed.Tests.Workers;

/// <summary>Parts that join the job in a way of their own.</summary>
internal static class Joining
{
    public static Dictionary<string, Func<(int Rank, string Saw)>> Parts { get; } = new()
    {
        [nameof(AsSlurmTask)] = AsSlurmTask,
        [nameof(Funneled)] = Funneled,
        [nameof(Serialized)] = Serialized,
        [nameof(WithoutThreads)] = WithoutThreads,
        [nameof(Hang)] = Hang,
        [nameof(Linger)] = Linger,
    };

    /// <summary>A stand-in for srun: mpiexec's PMIx or PMI server is real, and the variables are those that srun sets.</summary>
    public static (int, string) AsSlurmTask()
    {
        Environment.SetEnvironmentVariable("OMPI_COMM_WORLD_SIZE", null);
        Environment.SetEnvironmentVariable("SLURM_STEP_NUM_TASKS", "2");
        using var job = MpiJob.Join();
        return (job.Rank, $"local rank {job.LocalRank} of {job.RankCount}, heard {job.Any(job.Rank == 1)}");
    }

    public static (int, string) Funneled() => ThreadWatch.Run(Mpi.ThreadFunneled);

    public static (int, string) Serialized() => ThreadWatch.Run(Mpi.ThreadSerialized);

    public static (int, string) WithoutThreads()
    {
        string rank =
            Environment.GetEnvironmentVariable("OMPI_COMM_WORLD_RANK") ?? Environment.GetEnvironmentVariable("PMI_RANK")!;
        return (rank[0] - '0', Record.Exception(() => MpiJob.Join(Mpi.ThreadSingle))?.Message ?? "joined");
    }

    public static (int, string) Hang()
    {
        // At this level every call, and its exception, has to change threads.
        using var job = MpiJob.Join(Mpi.ThreadFunneled);

        // Rank 0 keeps the default, and must give up with the rank whose limit is shorter.
        if (job.Rank == 2)
        {
            job.TimeLimit = TimeSpan.FromSeconds(1);
        }

        if (job.Rank == 1)
        {
            Thread.Sleep(Timeout.Infinite);
        }

        Exception first = Record.Exception(() => job.Any(true)), second = Record.Exception(() => job.Any(true));
        Console.WriteLine($"rank {job.Rank} saw {first.GetType().Name}, then {second.GetType().Name}: {first.Message}");

        // The first process to exit ends the others, which should have printed by then.
        Thread.Sleep(TimeSpan.FromSeconds(2));
        return (job.Rank, "");
    }

    /// <summary>Rank 0 works on after the last collective, for longer than the limit.</summary>
    public static (int, string) Linger()
    {
        using var job = MpiJob.Join();
        string limit = $"{job.TimeLimit.TotalSeconds}";
        job.TimeLimit = TimeSpan.FromMilliseconds(200);
        Thread.Sleep(job.Rank == 0 ? 1500 : 0);
        return (job.Rank, limit);
    }
}
