using Ntkmtl.Collectives;

namespace Ntkmtl.Differentiation;

/// <summary>A second-order term for the heads.</summary>
internal static class HeadAlignment
{
    /// <summary>
    /// Records for each task the gradient on its head of −strength·δᵢ·Σ weightⱼδⱼ, with the sum held constant, and with a
    /// norm of at most <paramref name="clip"/> times that of the task's own gradient there.
    /// </summary>
    public static void Add(TaskGraph graph, double[] weights, double strength, double clip)
    {
        if (graph.TaskThatGoesAround() is { } name)
        {
            throw new NotSupportedException(
                $"This method aligns the heads at the representation, but the loss of task '{name}' goes around it. " +
                "Use a method that works on the parameters, such as fairgrad.");
        }

        Representation z = RepresentationStatistics.RequireOne(graph);
        Tensor? combined = null;
        foreach (HeadGroup group in graph.Groups)
        {
            combined = group.AddCotangent(combined, group.Columns(weights), BatchPart.Whole);
        }

        double Factor(int task, double norm, double ownNorm)
        {
            if (!double.IsFinite(norm + ownNorm))
            {
                throw graph.NonFiniteGradient(task);
            }

            return norm > 0 ? -graph.Preferences[task] * Math.Min(strength, clip * ownNorm / norm) : 0;
        }

        // Where this rank's sum is zero, another's may not be.
        combined ??= z.Zeros();
        Array.ForEach(graph.Groups, group => group.AddAlignment(combined, Factor, graph));
    }
}
