using System.Diagnostics;

namespace Ntkmtl.Distributed.Native;

/// <summary>
/// Waits for a collective, up to a time limit. A collective cannot tell who is missing from it. So a rank that reaches the limit
/// sends every rank an empty message, each waiting rank that gets one does the same, and those that stay silent are named.
/// </summary>
internal sealed unsafe class Waiter(MpiHandles handles, int rank, int count)
{
    private const int PresentTag = 1, MostNamed = 8;

    /// <summary>In microseconds: how long a wait spins, and the longest of the naps that follow.</summary>
    private const int Spin = 50, LongestNap = 1000;

    private static readonly TimeSpan LookEvery = TimeSpan.FromMilliseconds(100), TimeToAnswer = TimeSpan.FromSeconds(3);

    /// <summary>A longer gap between two looks means that the job was suspended, which is no rank's fault.</summary>
    private static readonly TimeSpan LongestGap = TimeSpan.FromSeconds(1);

    public TimeSpan Limit { get; set; } = Timeout.InfiniteTimeSpan;

    /// <summary>Why the job cannot go on, once a wait has been given up.</summary>
    public string? Stall { get; private set; }

    /// <summary>
    /// MPI's own wait spins, and so can take a core from the very rank that it waits for. Naps that are a small share of the time
    /// already waited delay a step little.
    /// </summary>
    public void Await(nint request)
    {
        long started = Stopwatch.GetTimestamp(), looked = started;
        TimeSpan counted = TimeSpan.Zero;
        while (!IsDone(&request))
        {
            double waited = Stopwatch.GetElapsedTime(started).TotalMicroseconds;
            if (waited > Spin)
            {
                _ = Libc.Sleep((uint)Math.Min(waited / 16, LongestNap));
            }

            TimeSpan gap = Stopwatch.GetElapsedTime(looked);
            if (gap >= LookEvery)
            {
                looked = Stopwatch.GetTimestamp();
                counted += gap < LongestGap ? gap : LongestGap;
                GiveUpIfDue(counted);
            }
        }
    }

    private void GiveUpIfDue(TimeSpan waited)
    {
        bool overdue = Limit != Timeout.InfiniteTimeSpan && waited > Limit;
        if (!overdue && !HasMessageFrom(handles.AnySource))
        {
            return;
        }

        Stall = $"{Name(FindSilent())} kept the others waiting beyond the time limit; rank {rank} waited " +
            $"{(long)waited.TotalSeconds} s. If work on one rank can take that long, raise MpiJob.TimeLimit, or set " +
            $"{TimeLimits.Variable} to a number of seconds.";
        throw new TimeoutException(Stall);
    }

    private int[] FindSilent()
    {
        int[] silent = [.. Enumerable.Range(0, count).Where(other => other != rank)];
        foreach (int other in silent)
        {
            // Nobody waits for these to arrive: the job is about to end.
            nint request = 0;
            Mpi.Check(Mpi.StartSend(null, 0, handles.Byte, other, PresentTag, handles.World, &request));
        }

        for (var clock = Stopwatch.StartNew(); clock.Elapsed < TimeToAnswer; Thread.Sleep(10))
        {
            silent = Array.FindAll(silent, other => !HasMessageFrom(other));
        }

        return silent;
    }

    private static string Name(int[] silent) => silent.Length switch
    {
        0 => "A rank that has come since",
        1 => $"Rank {silent[0]}",
        <= MostNamed => $"Ranks {string.Join(", ", silent)}",
        _ => $"Ranks {string.Join(", ", silent[..MostNamed])} and {silent.Length - MostNamed} more",
    };

    private bool IsDone(nint* request)
    {
        Mpi.Check(Mpi.Test(request, out int done, handles.NoStatus));
        return done != 0;
    }

    private bool HasMessageFrom(int source)
    {
        Mpi.Check(Mpi.Probe(source, PresentTag, handles.World, out int found, handles.NoStatus));
        return found != 0;
    }
}
