using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>
/// The NTK weighting of physics-informed networks: each loss is weighted by mean t / t, where t is the mean diagonal of the
/// NTK of its residuals. It is estimated with random signs, as <see cref="TaskStep.ResidualTraces"/> describes.
/// </summary>
[Method("ntk-trace", "equalises the traces of the NTKs of the tasks' residuals",
    "1 pass, and k·probes more when it finds the weights", "Wang, Yu and Perdikaris, J. Comput. Phys. 2022")]
public sealed class NtkTraceWeighter : PeriodicWeighter
{
    /// <summary>A trace counts as at least this share of the mean, which bounds the weights.</summary>
    private const double SmallestShare = 1e-5;

    /// <summary>Makes the method, which by default finds its weights every 50 steps and smooths them by 0.9.</summary>
    public NtkTraceWeighter() => (Every, Smoothing) = (50, 0.9);

    /// <summary>The draws of random signs for each estimate. Its relative standard error is at most √(2 / probes).</summary>
    [Option("probes", "draws of random signs for each estimate of a trace")]
    public int Probes { get; init => field = Require.AtLeast(value, 1, "probes"); } = 8;

    /// <inheritdoc/>
    protected override TaskWeights Refresh(TaskStep batch)
    {
        double[] traces = batch.ResidualTraces([.. Enumerable.Range(0, Probes).Select(_ => State.NextUInt64())]);

        // As in the other NTK methods, a task whose kernel is 0 has no say in the level, and gets weight 1.
        bool Counts(double trace) => trace > batch.NegligibleEigenvalue;
        double mean = traces.Where(Counts).DefaultIfEmpty().Average();
        double Weight(double trace) => Counts(trace) ? mean / Math.Max(trace, SmallestShare * mean) : 1;
        return TaskWeights.ForLosses(Array.ConvertAll(traces, Weight));
    }
}
