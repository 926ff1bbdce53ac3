using Ntkmtl.Losses;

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
        RepresentationStatistics.RequireOneRepresentation(graph);

        // Where this rank's sum is zero, another's may not be.
        Tensor? combined = RepresentationStatistics.Sum(graph.Groups, weights, Part.Whole)
            ?? (graph.Ranks is null ? null : zeros_like(graph.Representation(graph.Groups[0].Source)));
        if (combined is null)
        {
            return;
        }

        double Factor(int task, double norm, double ownNorm) =>
            !double.IsFinite(norm + ownNorm) ? throw graph.NonFiniteGradient(task)
            : norm > 0 ? -graph.Preferences[task] * Math.Min(strength, clip * ownNorm / norm)
            : 0;

        double Norm(AutogradHead head, Tensor?[] gradient) =>
            Math.Sqrt(Gradients.SquaredNorm(graph.Ranks?.Sum(head.AutogradParameters, gradient) ?? gradient));

        foreach (LinearHeads group in graph.Groups.OfType<LinearHeads>())
        {
            group.AddAlignment(combined, Factor, graph.Ledger, graph.Ranks);
        }

        foreach (AutogradHead group in graph.Groups.OfType<AutogradHead>().Where(group => group.AutogradParameters.Length > 0))
        {
            using var keeper = NewDisposeScope();
            var sum = new Tensor?[group.AutogradParameters.Length];
            foreach (var (column, task) in group.Tasks.Index().Where(entry => graph.Present.Contains(entry.Item)))
            {
                using var scope = NewDisposeScope();
                var (own, alignment) = group.SecondOrder(column, combined);
                Gradients.Accumulate(sum, alignment, Factor(task, Norm(group, alignment), Norm(group, own)), keeper);
            }

            keeper.MoveToOuter(sum.OfType<Tensor>());
            graph.Ledger.Add(group.AutogradParameters, sum);
        }
    }
}
