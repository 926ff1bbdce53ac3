using System.Collections.Concurrent;

namespace Ntkmtl.Distributed.Native;

/// <summary>
/// Starts MPI on a thread of its own. MPI must end on the thread that started it, and the caller's thread may be busy or gone
/// by then, as after an <c>await</c> or when the process exits.
/// </summary>
internal sealed class MpiThread
{
    private readonly BlockingCollection<Action> queue = [];
    private readonly int granted;

    /// <param name="wanted">The thread level to ask for.</param>
    public MpiThread(int wanted)
    {
        new Thread(Serve) { IsBackground = true, Name = "MPI" }.Start();
        int level = Mpi.ThreadSingle;
        RunOnOwnThread(() => Mpi.Check(Mpi.Initialize(0, 0, wanted, out level)));
        granted = level;
        if (granted < Mpi.ThreadFunneled)
        {
            Finish();
            throw new DllNotFoundException(
                "The MPI library grants only MPI_THREAD_SINGLE, but .NET and libtorch have several threads. Use one that was " +
                $"built with thread support, and set {MpiLibrary.PathVariable} to its path.");
        }
    }

    /// <summary>Makes MPI calls on a thread that may make them. Changing threads takes time, so it is the last resort.</summary>
    public void Run(Action calls)
    {
        if (granted >= Mpi.ThreadSerialized)
        {
            calls();
        }
        else
        {
            RunOnOwnThread(calls);
        }
    }

    public void Finish()
    {
        RunOnOwnThread(() => Mpi.Check(Mpi.Finish()));
        queue.CompleteAdding();
    }

    private void RunOnOwnThread(Action calls)
    {
        var done = new TaskCompletionSource();
        queue.Add(() =>
        {
            try
            {
                calls();
                done.SetResult();
            }
            catch (Exception error)
            {
                done.SetException(error);
            }
        });
        done.Task.GetAwaiter().GetResult();
    }

    private void Serve()
    {
        foreach (Action work in queue.GetConsumingEnumerable())
        {
            work();
        }
    }
}
