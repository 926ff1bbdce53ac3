using System.Diagnostics;
using Ntkmtl.Training;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Problems.Fitting;

/// <summary>What a fit is given beside its data. Only the seed and a long time limit can change the finished model.</summary>
/// <param name="Folder">The output folder.</param>
/// <param name="Title">The report's heading.</param>
/// <param name="Seed">Draws the folds, the weights and the batches.</param>
internal sealed record FitContext(string Folder, string Title, long Seed)
{
    /// <summary>Null for the plan's own.</summary>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>The clock's timestamp from which the limit counts.</summary>
    public long Started { get; init; } = Stopwatch.GetTimestamp();

    /// <summary>The networks to train at once, each on one thread.</summary>
    public int Workers { get; init; } = Environment.ProcessorCount;

    public ExistingRun Existing { get; init; }

    /// <summary>Gets what the user should know, from any thread.</summary>
    public Action<Message> Note { get; init; } = _ => { };

    /// <summary>Gets, from any thread, the share of the networks in training that is done.</summary>
    public Action<double> Progress { get; init; } = _ => { };

    /// <summary>Makes the fit save the best model so far and throw <see cref="OperationCanceledException"/>.</summary>
    public CancellationToken Cancellation { get; init; }

    public TimeSpan Elapsed => Stopwatch.GetElapsedTime(Started);
}
