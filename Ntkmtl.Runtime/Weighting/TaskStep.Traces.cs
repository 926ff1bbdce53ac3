using Ntkmtl.Differentiation;

namespace Ntkmtl;

public sealed partial class TaskStep
{
    /// <summary>
    /// For each task, an unbiased estimate of the mean diagonal of its residuals' NTK on the shared parameters. A residual is
    /// the square root of one element's loss, or under <see cref="TaskLoss.MeanAbsoluteError"/> that loss itself.
    /// </summary>
    /// <param name="seeds">One for each draw of random signs, such as <see cref="WeighterState.NextUInt64"/> gives.</param>
    /// <remarks>A draw costs a pass per task. Ask for this before other derivatives, which may free a head's graph.</remarks>
    public double[] ResidualTraces(IReadOnlyList<ulong> seeds)
    {
        ArgumentNullException.ThrowIfNull(seeds);
        ArgumentOutOfRangeException.ThrowIfZero(seeds.Count);
        return Array.ConvertAll(graph.Present, task => ResidualTrace.Estimate(graph, task, [.. seeds]));
    }
}
