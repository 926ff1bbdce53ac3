using System.Globalization;

namespace Ntkmtl.Distributed.Native;

/// <summary>An <c>mpiexec</c>, known by the variable in which it tells a process the number of ranks.</summary>
internal sealed record Launcher(string Name, string Package, string SizeVariable, string[] Libraries)
{
    // The versioned names are those of the runtime packages. The plain libmpi.so may be either MPI's.
    private static readonly Launcher[] Known =
    [
        new("Open MPI", "openmpi-bin", "OMPI_COMM_WORLD_SIZE", ["libmpi.so.40"]),
        new("MPICH", "mpich", "PMI_SIZE", ["libmpich.so.12", "libmpi.so.12"]),
    ];

    /// <summary>The launcher that started this process, if any did.</summary>
    public static Launcher? Current => Array.Find(Known, launcher => launcher.Size > 0);

    public int Size =>
        int.TryParse(Environment.GetEnvironmentVariable(SizeVariable), CultureInfo.InvariantCulture, out int size) ? size : 0;
}
