using Ntkmtl.Distributed.Native;

namespace Ntkmtl.Distributed;

/// <summary>Divides each host's cores among its ranks.</summary>
internal static class CoreShare
{
    private const string Status = "/proc/self/status";

    /// <summary>The threads for each rank. All get the same number, since the last digits of a sum depend on it.</summary>
    /// <param name="mpi">The ranks.</param>
    /// <param name="cores">The cores that this process would use if it were alone.</param>
    public static int Threads(Communicator mpi, int cores)
    {
        // A launcher that binds has divided the host already: only ranks that are bound to the same cores compete.
        string? binding = !File.Exists(Status) ? null
            : File.ReadLines(Status).FirstOrDefault(line => line.StartsWith("Cpus_allowed_list", StringComparison.Ordinal));
        string[] places = mpi.Gather($"{Environment.MachineName} {binding}");
        Span<double> negated = [-Math.Max(1, cores / places.Count(place => place == places[mpi.Rank]))];
        mpi.Max(negated);
        return (int)-negated[0];
    }
}
