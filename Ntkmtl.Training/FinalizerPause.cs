using System.Runtime.CompilerServices;

namespace Ntkmtl.Training;

/// <summary>
/// Holds back finalizers until it is disposed. TorchSharp does not keep a <c>Scalar</c> alive while libtorch reads it, and
/// even <c>a + b</c> makes one. A collection that another thread sets off in that moment would free it in mid-use.
/// </summary>
internal sealed class FinalizerPause : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(200);

    private readonly TaskCompletionSource entered = new(), released = new();

    public FinalizerPause()
    {
        Abandon(this);

        // The blocker is in the youngest generation, unless another thread's collection has just promoted it.
        GC.Collect(0);
        while (!entered.Task.Wait(Patience))
        {
            GC.Collect();
        }
    }

    public void Dispose()
    {
        released.TrySetResult();
        GC.WaitForPendingFinalizers();
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Abandon(FinalizerPause pause) => _ = new Blocker(pause);

    /// <summary>Occupies the one thread on which .NET runs all finalizers.</summary>
    private sealed class Blocker(FinalizerPause pause)
    {
        ~Blocker()
        {
            pause.entered.SetResult();
            pause.released.Task.Wait();
        }
    }
}
