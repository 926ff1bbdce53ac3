using Ntkmtl.Collectives;
using Ntkmtl.Differentiation;
using Ntkmtl.Numerics;

namespace Ntkmtl.Weighting;

/// <summary>Turns a method's weights into gradients, by the cheapest route that what is already computed allows.</summary>
internal static class WeightedGradient
{
    /// <summary>Adds the step's gradients to <c>.grad</c>.</summary>
    /// <param name="graph">The step's graph.</param>
    /// <param name="step">The step as the method saw it.</param>
    /// <param name="weights">The method's decision.</param>
    /// <param name="maxNorm">The largest norm of the shared gradient, or null for any.</param>
    public static void Apply(TaskGraph graph, TaskStep step, TaskWeights weights, double? maxNorm)
    {
        double[] shared = WithPreferences(graph, step, weights.Shared), heads = WithPreferences(graph, step, weights.Heads);
        var (known, scale) = Known(graph, step, weights, shared);
        SummedGradient gradient = graph.Finish(shared, heads, step.Computed.Part, known);
        if (weights.Rescale is not null || maxNorm is not null)
        {
            double norm = Math.Abs(scale) * gradient.Norm();
            double own = weights.Rescale?.Invoke(norm) ?? 1;
            scale *= own * (maxNorm is { } limit ? Gradients.ClipFactor(Math.Abs(own) * norm, limit) : 1);
        }

        graph.Commit(gradient, scale);
    }

    /// <summary>The shared gradient, up to a scale, if it needs no further pass.</summary>
    private static (SummedGradient? Gradient, double Scale) Known(
        TaskGraph graph, TaskStep step, TaskWeights weights, double[] shared)
    {
        if (weights.Rows is null && step.Computed.SumFor(shared) is { } sum)
        {
            return sum;
        }

        if ((weights.Rows ?? step.Computed.Jacobian) is not { } rows)
        {
            return (null, 1);
        }

        long[] expected = [step.Tasks.Count, graph.Shared.Sum(parameter => parameter.numel())];
        if (!rows.shape.SequenceEqual(expected))
        {
            throw new InvalidOperationException(
                $"The method returned rows of shape {Shapes.Text(rows.shape)}, not {Shapes.Text(expected)}.");
        }

        return (ParameterStatistics.Combine(graph, step.ToLabelledTasks(shared), rows), 1);
    }

    /// <summary>Checks a method's factors, and returns them by task number with the preferences applied.</summary>
    private static double[] WithPreferences(TaskGraph graph, TaskStep step, IReadOnlyList<double> factors)
    {
        if (factors.Count != step.Tasks.Count)
        {
            throw new InvalidOperationException(
                $"The method returned {factors.Count} weights for {step.Tasks.Count} tasks. Return one for each of " +
                "TaskStep.Tasks.");
        }

        double[] byTask = step.ToAllTasks(factors);
        double limit = graph.IsFloat64 ? double.MaxValue : float.MaxValue;
        for (int task = 0; task < byTask.Length; task++)
        {
            byTask[task] *= graph.Preferences[task];
            if (!(Math.Abs(byTask[task]) <= limit))
            {
                throw new ArithmeticException(
                    $"The weight of task '{graph.Names[task]}' is not finite. The step was not applied.");
            }
        }

        return byTask;
    }
}
