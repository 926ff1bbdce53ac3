using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;

namespace Ntkmtl.Distributed.Native;

/// <summary>MPI's collectives over all ranks, in place. One thread may use it at a time.</summary>
internal sealed unsafe class Communicator
{
    /// <summary>From this size the blocking calls are used, for which both MPIs have their best algorithms.</summary>
    private const int LargeMessageBytes = 1 << 16;

    /// <summary>In microseconds: how long a wait spins, and the longest of the naps that follow.</summary>
    private const int Spin = 50, LongestNap = 1000;

    private readonly MpiHandles handles;

    public Communicator(Launcher launcher)
    {
        handles = MpiLibrary.Load(launcher);
        Check(Mpi.Initialize(0, 0, Mpi.ThreadSerialized, out _));
        Check(Mpi.Rank(handles.World, out int rank));
        Check(Mpi.Size(handles.World, out int size));
        (Rank, Count) = size == launcher.Size ? (rank, size) : throw new DllNotFoundException(
            $"The launcher of {launcher.Name} started {launcher.Size} ranks, but the MPI library sees {size}. Use the mpiexec " +
            $"that belongs to the library, or set {MpiLibrary.PathVariable} to the library that belongs to this one.");
    }

    public int Rank { get; }

    public int Count { get; }

    /// <summary>What this rank has handed to MPI so far.</summary>
    public Traffic Traffic { get; private set; }

    public static void Finish() => Check(Mpi.Finish());

    public void Sum(Span<double> values) => AllReduce(values, handles.Double, handles.Sum);

    public void Sum(Span<float> values) => AllReduce(values, handles.Float, handles.Sum);

    public void Max(Span<double> values) => AllReduce(values, handles.Double, handles.Max);

    public void SumBefore(Span<double> values)
    {
        Traffic = Traffic.With(values.Length * sizeof(double));
        nint request = 0;
        fixed (double* own = values.ToArray(), sums = values)
        {
            Check(Mpi.StartExclusiveScan(own, sums, values.Length, handles.Double, handles.Sum, handles.World, &request));
            Await(request);
        }

        // MPI leaves the empty sum undefined.
        if (Rank == 0)
        {
            values.Clear();
        }
    }

    public void Broadcast(Span<byte> bytes, int root)
    {
        Traffic = Traffic.With(bytes.Length);
        nint request = 0;
        fixed (byte* buffer = bytes)
        {
            if (bytes.Length >= LargeMessageBytes)
            {
                Check(Mpi.Broadcast(buffer, bytes.Length, handles.Byte, root, handles.World));
            }
            else
            {
                Check(Mpi.StartBroadcast(buffer, bytes.Length, handles.Byte, root, handles.World, &request));
                Await(request);
            }
        }
    }

    /// <summary>Every rank's text, by rank. It takes a broadcast for each, so it is not for use in a step.</summary>
    public string[] Gather(string text) => [.. Enumerable.Range(0, Count).Select(root =>
    {
        byte[] bytes = Encoding.UTF8.GetBytes(text);
        Span<int> length = [bytes.Length];
        Broadcast(MemoryMarshal.AsBytes(length), root);
        Array.Resize(ref bytes, length[0]);
        Broadcast(bytes, root);
        return Encoding.UTF8.GetString(bytes);
    })];

    private static void Check(int code)
    {
        if (code != 0)
        {
            throw new IOException($"MPI failed with error code {code}.");
        }
    }

    private void AllReduce<T>(Span<T> values, nint type, nint operation) where T : unmanaged
    {
        long bytes = (long)values.Length * sizeof(T);
        Traffic = Traffic.With(bytes);
        nint request = 0;
        fixed (T* buffer = values)
        {
            if (bytes >= LargeMessageBytes)
            {
                Check(Mpi.AllReduce(handles.InPlace, buffer, values.Length, type, operation, handles.World));
            }
            else
            {
                Check(Mpi.StartAllReduce(handles.InPlace, buffer, values.Length, type, operation, handles.World, &request));
                Await(request);
            }
        }
    }

    /// <summary>
    /// MPI's own wait spins, and so can take a core from the very rank that it waits for. Naps that are a small share of the time
    /// already waited delay a step little.
    /// </summary>
    private void Await(nint request)
    {
        long started = Stopwatch.GetTimestamp();
        while (true)
        {
            Check(Mpi.Test(&request, out int done, handles.NoStatus));
            if (done != 0)
            {
                return;
            }

            if (Stopwatch.GetElapsedTime(started).TotalMicroseconds is > Spin and var waited)
            {
                _ = Libc.Sleep((uint)Math.Min(waited / 16, LongestNap));
            }
        }
    }
}
