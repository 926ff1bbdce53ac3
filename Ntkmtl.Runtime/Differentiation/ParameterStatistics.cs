using Ntkmtl.Losses;

namespace Ntkmtl.Differentiation;

/// <summary>
/// What the tasks' gradients on the shared parameters tell, at a pass through the trunk for each. The gradients that it returns
/// are already summed over the ranks.
/// </summary>
internal static class ParameterStatistics
{
    /// <summary>A row for each present task, with the shared parameters flattened side by side.</summary>
    public static Tensor Jacobian(TaskGraph graph, Part part)
    {
        bool wide = graph.Shared.Any(parameter => parameter.dtype == ScalarType.Float64);
        Tensor jacobian = empty(
            graph.Present.Length, graph.Shared.Sum(parameter => parameter.numel()),
            wide ? ScalarType.Float64 : ScalarType.Float32, graph.Groups[0].Losses.Totals.device);
        foreach (var (row, task) in graph.Present.Index())
        {
            using var scope = NewDisposeScope();
            foreach (var (slot, gradient) in Unflatten(graph, jacobian[row]).Zip(graph.SharedGradient(task, part)))
            {
                _ = gradient is null ? slot.zero_() : slot.copy_(gradient);
            }

            if (!Gradients.AllFinite([jacobian[row]]))
            {
                throw graph.NonFiniteGradient(task);
            }
        }

        return graph.Ranks?.Sum(jacobian) ?? jacobian;
    }

    /// <summary>Views of a flat vector in the shapes of the shared parameters.</summary>
    public static Tensor[] Unflatten(TaskGraph graph, Tensor flat)
    {
        var views = new Tensor[graph.Shared.Length];
        long start = 0;
        for (int i = 0; i < views.Length; start += graph.Shared[i++].numel())
        {
            views[i] = flat.narrow(0, start, graph.Shared[i].numel()).view(graph.Shared[i].shape);
        }

        return views;
    }

    /// <summary>The largest eigenvalue of the kernel of a task's parts, and the task's whole gradient.</summary>
    public static (double Eigenvalue, Tensor?[] Gradient) Measure(TaskGraph graph, int task, int parts)
    {
        Tensor?[][] rows = [.. Part.All(graph.PartCount(task, parts)).Select(part => graph.SharedGradient(task, part))
            .Select(gradient => graph.Ranks?.Sum(graph.Shared, gradient) ?? gradient)];
        double eigenvalue = Eigenvalue(graph, task, rows);
        int n = rows.Length;
        if (n == 1)
        {
            return (eigenvalue, rows[0]);
        }

        var mean = new Tensor?[graph.Shared.Length];
        for (int i = 0; i < mean.Length; i++)
        {
            mean[i] = rows.Select(row => row[i]).OfType<Tensor>()
                .Aggregate((Tensor?)null, (sum, term) => sum?.add_(term) ?? term)?.div_(n);
        }

        return (eigenvalue, mean);
    }

    /// <summary>
    /// Each present task's eigenvalue λ, and Σ factor(task, λ)·g. Tasks are taken one at a time, so memory does not grow
    /// with their number. The sum is null where the gradients were never formed.
    /// </summary>
    public static (double[] Eigenvalues, Tensor?[]? Sum) Stream(TaskGraph graph, int parts, Func<int, double, double> factor)
    {
        if (graph.DenseTrunk is { } dense)
        {
            return (DenseStatistics.Eigenvalues(graph, dense, parts), null);
        }

        using var keeper = NewDisposeScope();
        double[] eigenvalues = new double[graph.Present.Length];
        var sum = new Tensor?[graph.Shared.Length];
        foreach (var (i, task) in graph.Present.Index())
        {
            using var scope = NewDisposeScope();
            (eigenvalues[i], Tensor?[] gradient) = Measure(graph, task, parts);
            if (factor(task, eigenvalues[i]) is var scale and not 0)
            {
                Gradients.Accumulate(sum, gradient, scale, keeper);
            }
        }

        keeper.MoveToOuter(sum.OfType<Tensor>());
        return (eigenvalues, sum);
    }

    /// <summary>The largest eigenvalue of the kernel of a task's gradients, one for each part.</summary>
    public static double Eigenvalue(TaskGraph graph, int task, Tensor?[][] rows)
    {
        int n = rows.Length;
        double[] kernel = new double[n * n];
        for (int u = 0; u < n; u++)
        {
            for (int v = 0; v <= u; v++)
            {
                kernel[(u * n) + v] = kernel[(v * n) + u] = Gradients.Dot(rows[u], rows[v]);
            }
        }

        return !kernel.All(double.IsFinite) ? throw graph.NonFiniteGradient(task)
            : n == 1 ? kernel[0] : Kernels.LargestEigenvalue(tensor(kernel).view(n, n)).ToDouble();
    }
}
