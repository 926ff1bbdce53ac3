using Ntkmtl.Collectives;
using Ntkmtl.Numerics;

namespace Ntkmtl.Differentiation;

/// <summary>What the tasks' gradients on the shared parameters tell, at a pass through the trunk for each.</summary>
internal static class ParameterStatistics
{
    /// <summary>A row of the global batch's gradient for each present task, with the parameters flattened side by side.</summary>
    public static Tensor Jacobian(TaskGraph graph, BatchPart part)
    {
        bool wide = graph.Shared.Any(parameter => parameter.dtype == ScalarType.Float64);
        long columns = graph.Shared.Sum(parameter => parameter.numel());
        Tensor jacobian = empty(
            graph.Present.Length, columns, wide ? ScalarType.Float64 : ScalarType.Float32, graph.Groups[0].Losses.Totals.device);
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

        return graph.Ranks.Sum(jacobian);
    }

    /// <summary>The weighted sum of rows that have the Jacobian's shape.</summary>
    public static SummedGradient Combine(TaskGraph graph, double[] weights, Tensor rows) =>
        new(Unflatten(graph, weights.Like(rows).matmul(rows)));

    /// <summary>The largest eigenvalue of the kernel of a task's parts, and the task's whole gradient.</summary>
    public static (double Eigenvalue, SummedGradient Gradient) Measure(TaskGraph graph, int task, int parts)
    {
        Tensor?[] Summed(BatchPart part) => graph.Ranks.Sum(graph.Shared, graph.SharedGradient(task, part)).Tensors;
        Tensor?[][] rows = [.. BatchPart.All(graph.PartCount(task, parts)).Select(Summed)];
        double eigenvalue = Eigenvalue(graph, task, rows);
        return (eigenvalue, new SummedGradient(rows.Length == 1 ? rows[0] : MeanInPlace(rows)));
    }

    /// <summary>
    /// Each present task's eigenvalue λ, and Σ factor(task, λ)·g. Tasks are taken one at a time, so memory does not grow
    /// with their number.
    /// </summary>
    public static (double[] Eigenvalues, SummedGradient Sum) Stream(TaskGraph graph, int parts, Func<int, double, double> factor)
    {
        using var keeper = NewDisposeScope();
        double[] eigenvalues = new double[graph.Present.Length];
        var sum = new Tensor?[graph.Shared.Length];
        foreach (var (i, task) in graph.Present.Index())
        {
            using var scope = NewDisposeScope();
            (eigenvalues[i], SummedGradient gradient) = Measure(graph, task, parts);
            if (factor(task, eigenvalues[i]) is var scale and not 0)
            {
                Gradients.Accumulate(sum, gradient.Tensors, scale, keeper);
            }
        }

        keeper.MoveToOuter(sum.OfType<Tensor>());
        return (eigenvalues, new SummedGradient(sum));
    }

    /// <summary>The largest eigenvalue of the kernel of a task's gradients, one for each part.</summary>
    public static double Eigenvalue(TaskGraph graph, int task, Tensor?[][] rows) =>
        Eigenvalue(graph, task, Kernel(rows), rows.Length);

    /// <summary>The same from the kernel, given row by row.</summary>
    public static double Eigenvalue(TaskGraph graph, int task, double[] kernel, int parts)
    {
        if (!kernel.All(double.IsFinite))
        {
            throw graph.NonFiniteGradient(task);
        }

        return Kernels.LargestEigenvalue(kernel, parts);
    }

    /// <summary>The inner products of some gradients, row by row.</summary>
    public static double[] Kernel(Tensor?[][] rows)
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

        return kernel;
    }

    private static Tensor?[] MeanInPlace(Tensor?[][] rows)
    {
        var mean = new Tensor?[rows[0].Length];
        for (int i = 0; i < mean.Length; i++)
        {
            foreach (Tensor term in rows.Select(row => row[i]).OfType<Tensor>())
            {
                mean[i] = mean[i]?.add_(term) ?? term;
            }

            mean[i]?.div_(rows.Length);
        }

        return mean;
    }

    /// <summary>Views of a flat vector in the shapes of the shared parameters.</summary>
    private static Tensor[] Unflatten(TaskGraph graph, Tensor flat)
    {
        var views = new Tensor[graph.Shared.Length];
        long start = 0;
        foreach (var (i, parameter) in graph.Shared.Index())
        {
            views[i] = flat.narrow(0, start, parameter.numel()).view(parameter.shape);
            start += parameter.numel();
        }

        return views;
    }
}
