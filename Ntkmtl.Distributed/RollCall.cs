using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;
using Ntkmtl.Distributed.Native;

namespace Ntkmtl.Distributed;

/// <summary>
/// Keeps a job from hanging. Before every collective the ranks exchange two numbers that tell whether all have come for the same
/// one. Since that exchange is always the same, a rank that fails or leaves can answer it wherever the others are.
/// </summary>
internal sealed class RollCall
{
    /// <summary>How long a crashing rank waits to tell the others. After that the launcher ends them.</summary>
    private static readonly TimeSpan LastWords = TimeSpan.FromSeconds(5);

    private readonly Communicator mpi;
    private readonly Lock turn = new();

    /// <summary>The errors that all ranks know of.</summary>
    private readonly ConditionalWeakTable<Exception, object?> told = [];

    /// <summary>The latest exception after the last roll call: <c>Dispose</c> cannot see what it is unwinding for.</summary>
    private Exception? lastThrown;

    /// <summary>Why there can be no more collectives, once a rank has left.</summary>
    private string? ended;
    private bool finished;

    public RollCall(Communicator mpi)
    {
        this.mpi = mpi;
        AppDomain.CurrentDomain.FirstChanceException += OnThrow;
        AppDomain.CurrentDomain.UnhandledException += OnCrash;
        AppDomain.CurrentDomain.ProcessExit += (_, _) => EndProcess(lastThrown);
    }

    /// <summary>Waits for all ranks, and holds the communicator for the collective that follows.</summary>
    public Lock.Scope Enter(string purpose)
    {
        Lock.Scope scope = turn.EnterScope();
        try
        {
            ThrowIfEnded();
            if (Meet(new Arrival(purpose)) is { } trouble)
            {
                throw trouble;
            }

            return scope;
        }
        catch (Exception error)
        {
            told.TryAdd(error, null);
            scope.Dispose();
            throw;
        }
    }

    /// <summary>Tells the other ranks of an error, unless they know of it.</summary>
    public void Fail(Exception error)
    {
        lock (turn)
        {
            if (!IsTold(error))
            {
                Announce(Arrival.With("failed", error));
                told.TryAdd(error, null);
            }
        }
    }

    /// <summary>Waits for the other ranks to leave too, or to learn that this one has.</summary>
    public void Leave() => Leave(lastThrown);

    /// <summary>FNV-1a, cut to the bits that a double holds.</summary>
    private static double Digest(string text)
    {
        ulong hash = 0xCBF29CE484222325;
        foreach (char character in text)
        {
            hash = (hash ^ character) * 0x100000001B3;
        }

        return hash % (1UL << 53);
    }

    private void ThrowIfEnded()
    {
        if (mpi.Stall is not null)
        {
            throw new TimeoutException(mpi.Stall);
        }

        if (ended is not null)
        {
            throw new InvalidOperationException(ended);
        }
    }

    private void Leave(Exception? cause)
    {
        lock (turn)
        {
            if (finished)
            {
                return;
            }

            finished = true;
            AppDomain.CurrentDomain.FirstChanceException -= OnThrow;

            // Another rank may have any amount of work of its own left after the last step.
            mpi.TimeLimit = Timeout.InfiniteTimeSpan;
            Announce(Arrival.With(Arrival.Leaving, cause));
            ended ??= "This rank has left the job: its MpiJob is disposed.";

            // Finishing would wait for the rank that hangs.
            if (mpi.Stall is null)
            {
                mpi.Finish();
            }
        }
    }

    /// <summary>
    /// Not every launcher ends a hanging rank when the others exit. The reason is printed here, because the rank that usually
    /// prints may be the one that hangs.
    /// </summary>
    private void EndProcess(Exception? cause)
    {
        Leave(cause);
        if (mpi.Stall is not null)
        {
            Console.Error.WriteLine($"Ntkmtl ends the job. {mpi.Stall}");
            mpi.Abort();
        }
    }

    /// <summary>Comes to a roll call only to inform the others, if they can still be reached.</summary>
    private void Announce(Arrival arrival)
    {
        if (ended is not null || mpi.Stall is not null)
        {
            return;
        }

        try
        {
            Meet(arrival);
        }
        catch (TimeoutException)
        {
            // It must not hide the error that this rank came with. The next call, or the end of the process, reports it.
        }
    }

    /// <summary>Null if all ranks have come for the same thing.</summary>
    private Exception? Meet(Arrival arrival)
    {
        double digest = Digest(arrival.Purpose);
        Span<double> extremes = [digest, -digest];
        mpi.Max(extremes);
        lastThrown = null;
        if (extremes[0] == -extremes[1])
        {
            return null;
        }

        Arrival[] all = [.. mpi.Gather(arrival.ToJson()).Select(Arrival.FromJson)];
        Exception trouble = Arrival.Explain(all);
        ended = all.Any(each => each.Purpose == Arrival.Leaving) ? trouble.Message : null;
        return trouble;
    }

    private bool IsTold(Exception? error) =>
        error is not null && (told.TryGetValue(error, out _) || IsTold(error.InnerException));

    private void OnThrow(object? sender, FirstChanceExceptionEventArgs thrown) => lastThrown = thrown.Exception;

    private void OnCrash(object sender, UnhandledExceptionEventArgs crash)
    {
        var farewell = new Thread(() => EndProcess(crash.ExceptionObject as Exception)) { IsBackground = true };
        farewell.Start();
        farewell.Join(LastWords);
    }
}
