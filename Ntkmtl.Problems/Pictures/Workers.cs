using System.Runtime.ExceptionServices;

namespace Ntkmtl.Problems.Pictures;

/// <summary>Works on several pictures at once.</summary>
internal static class Workers
{
    // Each may hold a decoded picture of the largest size.
    private static readonly int Most = Math.Min(Environment.ProcessorCount, 8);

    /// <summary>Calls the work for 0 up to the count. An error arrives as it was thrown.</summary>
    public static void For(int count, Action<int> work, CancellationToken cancellation = default)
    {
        try
        {
            Parallel.For(0, count, new ParallelOptions { MaxDegreeOfParallelism = Most, CancellationToken = cancellation }, work);
        }
        catch (AggregateException errors)
        {
            ExceptionDispatchInfo.Throw(errors.InnerExceptions[0]);
        }
    }
}
