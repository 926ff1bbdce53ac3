using Ntkmtl.Losses;

namespace Ntkmtl.Differentiation;

/// <summary>What the tasks' gradients δ at the representation tell, at no pass through the trunk.</summary>
internal static class RepresentationStatistics
{
    /// <summary>Σ weightᵢ·δᵢ over groups that read one representation, or null for zero.</summary>
    public static Tensor? Sum(IEnumerable<HeadGroup> groups, double[] weights, Part part) =>
        groups.Aggregate((Tensor?)null, (sum, group) => group.AddCotangent(sum, group.Columns(weights), part));

    /// <summary>Each present task's δᵀKδ, for the <see cref="RowKernel"/> of its representation.</summary>
    public static double[] KernelNorms(TaskGraph graph)
    {
        Dictionary<int, RowKernel> kernels = [];
        return PerTask(graph, graph.Groups.Select(group => group.KernelNorms(
            kernels.GetValueOrDefault(group.Source)
                ?? (kernels[group.Source] = new RowKernel(graph.Representation(group.Source), graph.Ranks)))));
    }

    /// <summary>Each present task's largest eigenvalue of the kernel of its parts.</summary>
    public static double[] Eigenvalues(TaskGraph graph, int parts)
    {
        using var scope = NewDisposeScope();
        Tensor[] kernels = Array.ConvertAll(graph.Groups, group => group.PartKernels(graph.PartCount(group.Tasks[0], parts)));

        // Each row of z is on one rank, so the ranks' kernels add up.
        return PerTask(graph, (graph.Ranks?.Sum(kernels) ?? kernels).Select(kernel =>
            kernel.ndim == 2 ? kernel.amax([1]) : cat([.. kernel.unbind().Select(Kernels.LargestEigenvalue)])));
    }

    /// <summary>δᵢ·δⱼ for the present tasks.</summary>
    public static double[,] Gram(TaskGraph graph)
    {
        RequireOneRepresentation(graph);
        using var scope = NewDisposeScope();
        Tensor gram = graph.Groups.All(group => group is LinearHeads) ? LinearGram(graph) : ExplicitGram(graph);
        double[,] matrix = (graph.Ranks?.Sum(gram) ?? gram).ToMatrix();
        RequireFinite(graph, [.. graph.Present.Select((_, i) => matrix[i, i])]);
        return matrix;
    }

    public static void RequireOneRepresentation(TaskGraph graph)
    {
        if (graph.Groups.Any(group => group.Source != graph.Groups[0].Source))
        {
            throw new NotSupportedException(
                "This method compares the tasks' gradients at one shared representation, but here each head has a " +
                "representation or a batch of its own. Use a method that works on the parameters.");
        }
    }

    /// <summary>
    /// Reads a float64 value per column of every group, in one transfer, and returns those of the present tasks.
    /// </summary>
    private static double[] PerTask(TaskGraph graph, IEnumerable<Tensor> statistics)
    {
        using var scope = NewDisposeScope();
        double[] byGroup = cat([.. statistics]).ToDoubles(), byTask = new double[graph.Names.Length];
        foreach (var (position, task) in graph.Groups.SelectMany(group => group.Tasks).Index())
        {
            byTask[task] = byGroup[position];
        }

        return RequireFinite(graph, Array.ConvertAll(graph.Present, task => byTask[task]));
    }

    public static double[] RequireFinite(TaskGraph graph, double[] values) =>
        Array.FindIndex(values, value => !double.IsFinite(value)) is var bad and >= 0
            ? throw graph.NonFiniteGradient(graph.Present[bad]) : values;

    /// <summary>With all outputs side by side, δᵢ·δⱼ sums a block of (RᵀR) ⊙ (WWᵀ).</summary>
    private static Tensor LinearGram(TaskGraph graph)
    {
        LinearHeads[] groups = [.. graph.Groups.Cast<LinearHeads>()];
        Tensor r = cat([.. groups.Select(group => group.Residuals.flatten(1))], 1).AsFloat64();
        Tensor w = cat([.. groups.Select(group => group.Weight)]).AsFloat64();
        if (r.size(1) > r.size(0) * graph.Present.Length)
        {
            return ExplicitGram(graph);
        }

        Tensor owner = groups.SelectMany(group =>
            group.Tasks.SelectMany(task => Enumerable.Repeat((double)task, (int)group.Residuals.size(2))))
            .ToArray().Like(r);
        Tensor blocks = Array.ConvertAll(graph.Present, task => (double)task).Like(r).unsqueeze(1).eq(owner).to(r.dtype);
        return blocks.mm(r.t().mm(r) * w.mm(w.t())).mm(blocks.t());
    }

    private static Tensor ExplicitGram(TaskGraph graph)
    {
        Tensor rows = stack(graph.Present.Select(task => graph.Cotangent(task, Part.Whole).reshape(-1)));
        return Kernels.Product(rows, rows);
    }
}
