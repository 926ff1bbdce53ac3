using System.Diagnostics;
using System.Runtime;

namespace Ntkmtl.Benchmarks.Steps;

/// <summary>Work that repeats step by step.</summary>
internal abstract class TimedLoop : IDisposable
{
    /// <summary>After how many steps the work repeats, since some methods measure only on some steps.</summary>
    public int Cycle { get; protected init; } = 1;

    public abstract void Step();

    /// <summary>
    /// Steps until the JIT's background thread, which takes a core from libtorch, has had nothing to do for a while.
    /// </summary>
    public void WarmUp()
    {
        var (total, quiet) = (Stopwatch.StartNew(), Stopwatch.StartNew());
        for (long compiled = 0; quiet.Elapsed.TotalSeconds < 0.6 && total.Elapsed.TotalSeconds < 6;)
        {
            Step();
            if (JitInfo.GetCompiledMethodCount() > compiled)
            {
                compiled = JitInfo.GetCompiledMethodCount();
                quiet.Restart();
            }
        }
    }

    public abstract void Dispose();
}
