using System.Runtime.InteropServices;

namespace Ntkmtl.Distributed.Native;

/// <summary>Loads the library that belongs to a launcher.</summary>
internal static class MpiLibrary
{
    public const string PathVariable = "NTKMTL_MPI_LIBRARY";

    public static MpiHandles Load(Launcher launcher)
    {
        // UCX, which both MPIs may load, would take over the signals that .NET turns into exceptions.
        if (OperatingSystem.IsLinux())
        {
            _ = Libc.SetVariable("UCX_ERROR_SIGNALS", "", overwrite: 0);
        }

        string[] names = Environment.GetEnvironmentVariable(PathVariable) is { Length: > 0 } path ? [path] : launcher.Libraries;
        foreach (string name in names)
        {
            if (NativeLibrary.TryLoad(name, out nint library) && NativeLibrary.TryGetExport(library, "MPI_Iallreduce", out _))
            {
                NativeLibrary.SetDllImportResolver(typeof(Mpi).Assembly, (wanted, _, _) => wanted == Mpi.Library ? library : 0);
                return MpiHandles.Of(library);
            }
        }

        throw new DllNotFoundException(
            $"The launcher of {launcher.Name} started this process, but {string.Join(" or ", names)} cannot be loaded as its " +
            $"library. Install MPI on every machine (on Debian: apt install {launcher.Package}), or set " +
            $"{PathVariable} to the library's path.");
    }
}
