using Ntkmtl.Losses;

namespace Ntkmtl.Differentiation;

/// <summary>A second-order term for the heads, which needs every group to be an <see cref="AutogradHead"/>.</summary>
internal static class HeadAlignment
{
    /// <summary>
    /// Records for each task the gradient on its head of −strength·δᵢ·Σ weightⱼδⱼ, with the sum held constant, and with a
    /// norm of at most <paramref name="clip"/> times that of the task's own gradient there.
    /// </summary>
    public static void Add(TaskGraph graph, double[] weights, double strength, double clip)
    {
        RepresentationStatistics.RequireOneRepresentation(graph);
        if (RepresentationStatistics.Sum(graph.Groups, weights, Part.Whole) is not { } combined)
        {
            return;
        }

        foreach (HeadGroup group in graph.Groups.Where(group => group.AutogradParameters.Length > 0))
        {
            using var keeper = NewDisposeScope();
            var sum = new Tensor?[group.AutogradParameters.Length];
            foreach (var (column, task) in group.Tasks.Index().Where(entry => graph.Present.Contains(entry.Item)))
            {
                using var scope = NewDisposeScope();
                var (own, alignment) = ((AutogradHead)group).SecondOrder(column, combined);
                double norm = Math.Sqrt(Gradients.SquaredNorm(alignment)), limit = clip * Math.Sqrt(Gradients.SquaredNorm(own));
                if (!double.IsFinite(norm + limit))
                {
                    throw graph.NonFiniteGradient(task);
                }

                if (norm > 0)
                {
                    Gradients.Accumulate(sum, alignment, -graph.Preferences[task] * Math.Min(strength, limit / norm), keeper);
                }
            }

            keeper.MoveToOuter(sum.OfType<Tensor>());
            graph.Ledger.Add(group.AutogradParameters, sum);
        }
    }
}
