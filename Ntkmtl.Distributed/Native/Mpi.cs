using System.Runtime.InteropServices;

namespace Ntkmtl.Distributed.Native;

/// <summary>
/// The functions of MPI that are used. A handle is a pointer in Open MPI and a 32-bit integer in MPICH. On 64-bit little-endian
/// platforms either takes one argument slot, so one declaration serves both.
/// </summary>
internal static unsafe partial class Mpi
{
    public const int ThreadSingle = 0, ThreadFunneled = 1, ThreadSerialized = 2;

    /// <summary>Stands for the library that <see cref="MpiLibrary"/> has loaded.</summary>
    public const string Library = "mpi";

    public static void Check(int code)
    {
        if (code != 0)
        {
            throw new IOException($"MPI failed with error code {code}.");
        }
    }

    [LibraryImport(Library, EntryPoint = "MPI_Init_thread")]
    public static partial int Initialize(nint argc, nint argv, int required, out int provided);

    [LibraryImport(Library, EntryPoint = "MPI_Finalize")]
    public static partial int Finish();

    [LibraryImport(Library, EntryPoint = "MPI_Abort")]
    public static partial int Abort(nint communicator, int exitCode);

    [LibraryImport(Library, EntryPoint = "MPI_Comm_rank")]
    public static partial int Rank(nint communicator, out int rank);

    [LibraryImport(Library, EntryPoint = "MPI_Comm_size")]
    public static partial int Size(nint communicator, out int size);

    [LibraryImport(Library, EntryPoint = "MPI_Allreduce")]
    public static partial int AllReduce(nint send, void* receive, int count, nint type, nint operation, nint communicator);

    [LibraryImport(Library, EntryPoint = "MPI_Iallreduce")]
    public static partial int StartAllReduce(
        nint send, void* receive, int count, nint type, nint operation, nint communicator, nint* request);

    [LibraryImport(Library, EntryPoint = "MPI_Iexscan")]
    public static partial int StartExclusiveScan(
        void* send, void* receive, int count, nint type, nint operation, nint communicator, nint* request);

    [LibraryImport(Library, EntryPoint = "MPI_Bcast")]
    public static partial int Broadcast(void* buffer, int count, nint type, int root, nint communicator);

    [LibraryImport(Library, EntryPoint = "MPI_Ibcast")]
    public static partial int StartBroadcast(void* buffer, int count, nint type, int root, nint communicator, nint* request);

    [LibraryImport(Library, EntryPoint = "MPI_Isend")]
    public static partial int StartSend(void* buffer, int count, nint type, int to, int tag, nint communicator, nint* request);

    [LibraryImport(Library, EntryPoint = "MPI_Iprobe")]
    public static partial int Probe(int from, int tag, nint communicator, out int found, nint status);

    [LibraryImport(Library, EntryPoint = "MPI_Test")]
    public static partial int Test(nint* request, out int done, nint status);
}
