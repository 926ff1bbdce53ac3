using System.Runtime.InteropServices;
using System.Text;

namespace Ntkmtl.Distributed.Native;

/// <summary>MPI's collectives over all ranks, in place. One thread may use it at a time.</summary>
internal sealed unsafe class Communicator
{
    /// <summary>From this size the blocking calls are used, for which both MPIs have their best algorithms.</summary>
    private const int LargeMessageBytes = 1 << 16;

    private readonly MpiHandles handles;
    private readonly MpiThread thread;
    private readonly Waiter waiter;

    public Communicator(Launcher launcher, int threadLevel)
    {
        launcher.CheckRanksCanMeet();
        handles = MpiLibrary.Load(launcher);
        thread = new MpiThread(threadLevel);
        int rank = 0, size = 0;
        thread.Run(() =>
        {
            Mpi.Check(Mpi.Rank(handles.World, out rank));
            Mpi.Check(Mpi.Size(handles.World, out size));
        });
        if (size != launcher.Size)
        {
            throw new DllNotFoundException(
                $"The launcher of {launcher.Name} started {launcher.Size} ranks, but the MPI library sees {size}. " +
                launcher.Remedy);
        }

        (Rank, Count) = (rank, size);
        waiter = new Waiter(handles, rank, size);
    }

    private delegate int Starter(nint* request);

    public int Rank { get; }

    public int Count { get; }

    /// <summary>What this rank has handed to MPI so far.</summary>
    public Traffic Traffic { get; private set; }

    /// <summary>How long a collective waits for the other ranks.</summary>
    public TimeSpan TimeLimit { get => waiter.Limit; set => waiter.Limit = value; }

    /// <summary>Why a collective was given up, if one was. After that only <see cref="Abort"/> may be called.</summary>
    public string? Stall => waiter.Stall;

    public void Finish() => thread.Finish();

    /// <summary>Ends every process of the job, this one too.</summary>
    public void Abort() => thread.Run(() => Mpi.Check(Mpi.Abort(handles.World, exitCode: 1)));

    public void Sum(Span<double> values) => AllReduce(values, handles.Double, handles.Sum);

    public void Sum(Span<float> values) => AllReduce(values, handles.Float, handles.Sum);

    public void Max(Span<double> values) => AllReduce(values, handles.Double, handles.Max);

    public void SumBefore(Span<double> values)
    {
        Traffic = Traffic.With(values.Length * sizeof(double));
        fixed (double* ownStart = values.ToArray(), sumsStart = values)
        {
            // A lambda cannot capture a fixed variable or a span.
            double* own = ownStart, sums = sumsStart;
            int length = values.Length;
            Await(request => Mpi.StartExclusiveScan(own, sums, length, handles.Double, handles.Sum, handles.World, request));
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
        fixed (byte* start = bytes)
        {
            byte* buffer = start;
            int length = bytes.Length;
            if (length >= LargeMessageBytes)
            {
                Call(() => Mpi.Broadcast(buffer, length, handles.Byte, root, handles.World));
            }
            else
            {
                Await(request => Mpi.StartBroadcast(buffer, length, handles.Byte, root, handles.World, request));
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

    private void AllReduce<T>(Span<T> values, nint type, nint operation) where T : unmanaged
    {
        long bytes = (long)values.Length * sizeof(T);
        Traffic = Traffic.With(bytes);
        fixed (T* start = values)
        {
            T* buffer = start;
            int length = values.Length;
            if (bytes >= LargeMessageBytes)
            {
                Call(() => Mpi.AllReduce(handles.InPlace, buffer, length, type, operation, handles.World));
            }
            else
            {
                Await(request => Mpi.StartAllReduce(handles.InPlace, buffer, length, type, operation, handles.World, request));
            }
        }
    }

    private void Call(Func<int> blocking) => thread.Run(() => Mpi.Check(blocking()));

    private void Await(Starter start) => thread.Run(() =>
    {
        nint request = 0;
        Mpi.Check(start(&request));
        waiter.Await(request);
    });
}
