using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;
using static TorchSharp.torch;

namespace Ntkmtl.Training;

/// <summary>
/// A turn at what torch keeps once for the whole process: its random generator and its number of threads. Disposing it puts
/// the generator back as it was, and lets the next caller in.
/// </summary>
internal sealed class TorchProcess : IDisposable
{
    private static readonly Lock Turn = new();
    private static readonly TimeSpan CancellationCheck = TimeSpan.FromMilliseconds(100);

    [ThreadStatic]
    private static bool isGeneratorShared;

    private readonly Tensor randomState = random.get_rng_state().DetachFromDisposeScope();

    private TorchProcess()
    {
    }

    /// <summary>Whether this thread must leave the generator alone, because others train beside it.</summary>
    public static bool IsGeneratorShared => isGeneratorShared;

    public static TorchProcess Borrow(CancellationToken cancellation)
    {
        if (isGeneratorShared)
        {
            throw new InvalidOperationException("The trainer cannot be called from within a comparison that has Parallelism.");
        }

        while (!Turn.TryEnter(CancellationCheck))
        {
            cancellation.ThrowIfCancellationRequested();
        }

        try
        {
            return new TorchProcess();
        }
        catch
        {
            Turn.Exit();
            throw;
        }
    }

    /// <summary>Runs some work without seeding, and tells whether it drew from torch's generator.</summary>
    public static bool Draws(Action work)
    {
        using Tensor before = random.get_rng_state();
        isGeneratorShared = true;
        try
        {
            work();
        }
        finally
        {
            isGeneratorShared = false;
        }

        using Tensor after = random.get_rng_state();
        return !before.bytes.SequenceEqual(after.bytes);
    }

    /// <summary>Runs jobs on several threads, each with one thread of torch. After a failure no other job starts.</summary>
    public static void RunAtOnce(IEnumerable<Action> jobs, int workers)
    {
        ConcurrentQueue<Action> waiting = new(jobs);
        ExceptionDispatchInfo? failure = null;
        int threadsBefore = get_num_threads();

        // Not the pool's threads, which would keep the setting.
        Thread[] threads = [.. Enumerable.Range(0, Math.Min(workers, waiting.Count)).Select(_ => new Thread(Work))];
        Array.ForEach(threads, thread => thread.Start());
        Array.ForEach(threads, thread => thread.Join());
        set_num_threads(threadsBefore);
        failure?.Throw();

        void Work()
        {
            try
            {
                isGeneratorShared = true;
                set_num_threads(1);
                while (failure is null && waiting.TryDequeue(out Action? job))
                {
                    job();
                }
            }
            catch (Exception error)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(error), null);
            }
        }
    }

    public void Dispose()
    {
        random.set_rng_state(randomState);
        randomState.Dispose();
        Turn.Exit();
    }
}
