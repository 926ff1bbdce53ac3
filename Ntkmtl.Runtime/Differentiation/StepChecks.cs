using Ntkmtl.Collectives;

namespace Ntkmtl.Differentiation;

/// <summary>The mistakes that show only in a step's losses and gradients.</summary>
internal static class StepChecks
{
    public static void RequireUsableLosses(ForwardPass pass, TaskTotals totals)
    {
        for (int task = 0; task < pass.Names.Length; task++)
        {
            if (!double.IsFinite(totals.Losses[task]))
            {
                throw new ArithmeticException(FormattableString.Invariant(
                    $"The loss of task '{pass.Names[task]}' is {totals.Losses[task]}. The step was not applied."));
            }

            if (!(pass.Preferences[task] > 0 && double.IsFinite(pass.Preferences[task])))
            {
                throw new ArgumentException($"The preference of task '{pass.Names[task]}' must be a positive number.");
            }
        }

        IEnumerable<int> detached =
            pass.Groups.Where(group => !group.Losses.Totals.requires_grad).SelectMany(group => group.Tasks);
        if (detached.Where(task => totals.Labels[task] > 0).Select(task => pass.Names[task]).FirstOrDefault() is { } name)
        {
            throw new InvalidOperationException(
                $"The loss of task '{name}' has no gradient: it was detached, or computed under no_grad().");
        }
    }

    /// <summary>Each task's value, unless one is not finite.</summary>
    public static double[] RequireFinite(TaskGraph graph, double[] byPresentTask)
    {
        int bad = Array.FindIndex(byPresentTask, value => !double.IsFinite(value));
        if (bad >= 0)
        {
            throw graph.NonFiniteGradient(graph.Present[bad]);
        }

        return byPresentTask;
    }

    public static void RequireReachedTrunk(TaskGraph graph)
    {
        if (graph.Shared.Length == 0 || graph.Ranks.Any(graph.Trunk.WasReached))
        {
            return;
        }

        // Weights of zero skip their passes, so look before blaming the model.
        bool Reaches(int task) => graph.SharedGradient(task, BatchPart.Whole).Any(gradient => gradient is not null);
        if (!graph.Ranks.Any(graph.Present.Any(Reaches)))
        {
            throw new InvalidOperationException(
                "No loss depends on the shared parameters, so they would not learn. Is the representation detached, " +
                "or do they belong to another model?");
        }
    }
}
