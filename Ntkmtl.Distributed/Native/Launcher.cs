using System.Globalization;

namespace Ntkmtl.Distributed.Native;

/// <summary>An <c>mpiexec</c> or <c>srun</c>, known by the variable in which it tells a process the number of ranks.</summary>
internal sealed record Launcher(string Name, string Package, string SizeVariable, string[] Libraries)
{
    // The versioned names are those of the runtime packages. The plain libmpi.so may be either MPI's.
    private static readonly Launcher OpenMpi = new("Open MPI", "openmpi-bin", "OMPI_COMM_WORLD_SIZE", ["libmpi.so.40"]);

    // Slurm's srun --mpi=pmi2 sets this variable too, and speaks MPICH's protocol.
    private static readonly Launcher Mpich = new("MPICH", "mpich", "PMI_SIZE", ["libmpich.so.12", "libmpi.so.12"]);

    // Only srun sets this variable. SLURM_NTASKS is also set for a batch script, which is one process.
    private static readonly Launcher Slurm =
        new("Slurm", OpenMpi.Package, "SLURM_STEP_NUM_TASKS", [.. OpenMpi.Libraries, .. Mpich.Libraries]);

    /// <summary>The launcher that started this process, if any did. Slurm is last, since an mpiexec may use srun.</summary>
    public static Launcher? Current => Array.Find([OpenMpi, Mpich, Slurm], launcher => launcher.Size > 0);

    public int Size =>
        int.TryParse(Environment.GetEnvironmentVariable(SizeVariable), CultureInfo.InvariantCulture, out int size) ? size : 0;

    /// <summary>What to do if the library does not see the ranks that this launcher started.</summary>
    public string Remedy => this == Slurm
        ? "Use srun --mpi=pmix with Open MPI, srun --mpi=pmi2 with MPICH, or mpiexec in place of srun. If the tasks are " +
          $"meant to train apart, start each with env -u {SizeVariable}."
        : $"Use the mpiexec that belongs to the library, or set {MpiLibrary.PathVariable} to the library that belongs " +
          "to this one.";

    /// <summary>Refuses tasks that cannot find each other, for which MPI would abort or start each one alone.</summary>
    public void CheckRanksCanMeet()
    {
        if (this == Slurm && Environment.GetEnvironmentVariable("PMIX_RANK") is null)
        {
            throw new DllNotFoundException($"Slurm's srun started {Size} tasks without MPI, so each would train alone. {Remedy}");
        }
    }
}
