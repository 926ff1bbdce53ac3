using Ntkmtl.Differentiation;

namespace Ntkmtl.Weighting;

/// <summary>Turns a method's weights into gradients, by the cheapest route that what is already computed allows.</summary>
internal static class WeightedGradient
{
    /// <summary>Adds the step's gradients to <c>.grad</c>.</summary>
    /// <param name="step">The step.</param>
    /// <param name="weights">The method's decision.</param>
    /// <param name="rescale">From the shared gradient's norm to a last factor on it, or null for none.</param>
    public static void Apply(TaskStep step, TaskWeights weights, Func<double, double>? rescale)
    {
        TaskGraph graph = step.Graph;
        double[] shared = WithPreferences(step, weights.Shared), heads = WithPreferences(step, weights.Heads);
        Tensor?[]? gradient = weights.Gradient?.Sum;
        double scale = weights.Gradient?.Scale ?? 1;
        if (gradient is null && (weights.Rows ?? step.ComputedJacobian) is { } rows)
        {
            gradient = ParameterStatistics.Unflatten(graph, step.OfPresent(shared).Like(rows).matmul(CheckedRows(step, rows)));
        }

        // A gradient that came with the statistics is summed over the ranks already.
        gradient = graph.SumOverRanks(graph.Finish(gradient is null ? shared : null, heads, step.Part)) ?? gradient!;
        if (rescale is not null)
        {
            scale *= rescale(scale * Math.Sqrt(Gradients.SquaredNorm(gradient)));
        }

        graph.Ledger.Add(graph.Shared, gradient, scale);
        graph.Commit(sharedIsFinite: double.IsFinite(scale));
    }

    /// <summary>Checks a method's factors, and returns them by task number with the preferences applied.</summary>
    public static double[] WithPreferences(TaskStep step, IReadOnlyList<double> factors)
    {
        if (factors.Count != step.Tasks.Count)
        {
            throw new InvalidOperationException(
                $"The method returned {factors.Count} weights for {step.Tasks.Count} tasks. Return one for each of " +
                "TaskStep.Tasks.");
        }

        double[] byTask = step.ByTask(factors);
        double limit = step.Graph.IsFloat64 ? double.MaxValue : float.MaxValue;
        for (int task = 0; task < byTask.Length; task++)
        {
            byTask[task] *= step.Graph.Preferences[task];
            if (!(Math.Abs(byTask[task]) <= limit))
            {
                throw new ArithmeticException(
                    $"The weight of task '{step.Graph.Names[task]}' is not finite. The step was not applied.");
            }
        }

        return byTask;
    }

    private static Tensor CheckedRows(TaskStep step, Tensor rows)
    {
        long[] expected = [step.Tasks.Count, step.Graph.Shared.Sum(parameter => parameter.numel())];
        return rows.shape.SequenceEqual(expected) ? rows
            : throw new InvalidOperationException(
                $"The method returned rows of shape {Shapes.Text(rows.shape)}, not {Shapes.Text(expected)}.");
    }
}
