using Ntkmtl.Collectives;
using Ntkmtl.Numerics;

namespace Ntkmtl.Differentiation;

/// <summary>What the tasks' gradients δ at the representation tell, at no pass through the trunk.</summary>
internal static class RepresentationStatistics
{
    /// <summary>Each present task's δᵀKδ, for the <see cref="RowKernel"/> of its representation.</summary>
    public static double[] KernelNorms(TaskGraph graph, int? sketch)
    {
        using var scope = NewDisposeScope();
        Dictionary<Representation, RowKernel> kernels = [];
        RowKernel KernelOf(Representation z) =>
            kernels.GetValueOrDefault(z) ?? (kernels[z] = new RowKernel(z.Values(), graph.Ranks, sketch));
        Tensor[] norms = Array.ConvertAll(graph.Groups, group => group.KernelNorms(KernelOf(group.Representation)));
        return PerTask(graph, Tensors.ReadAll(norms).SelectMany(ofGroup => ofGroup));
    }

    /// <summary>Each present task's largest eigenvalue of the kernel of its parts.</summary>
    public static double[] Eigenvalues(TaskGraph graph, int parts)
    {
        using var scope = NewDisposeScope();
        Tensor[] kernels = Array.ConvertAll(graph.Groups, group => group.PartKernels(graph.PartCount(group.Tasks[0], parts)));

        // Each row of z is on one rank, so the ranks' kernels add up.
        kernels = graph.Ranks.Sum(kernels);
        return PerTask(graph, kernels.Zip(Tensors.ReadAll(kernels), LargestEigenvalues).SelectMany(ofGroup => ofGroup));
    }

    /// <summary>δᵢ·δⱼ for the present tasks.</summary>
    public static double[,] Gram(TaskGraph graph)
    {
        RequireOne(graph);
        using var scope = NewDisposeScope();
        return graph.Ranks.Sum(FactoredGram(graph) ?? ExplicitGram(graph)).ToMatrix();
    }

    public static Representation RequireOne(TaskGraph graph)
    {
        Representation z = graph.Groups[0].Representation;
        if (graph.Groups.Any(group => group.Representation != z))
        {
            throw new NotSupportedException(
                "This method compares the tasks' gradients at one shared representation, but here each head has a " +
                "representation or a batch of its own. Use a method that works on the parameters.");
        }

        return z;
    }

    private static IEnumerable<double> LargestEigenvalues(Tensor kernels, double[] values)
    {
        int parts = (int)kernels.size(1);
        bool areDiagonals = kernels.ndim == 2;
        return areDiagonals
            ? values.Chunk(parts).Select(diagonal => diagonal.Aggregate(Math.Max))
            : values.Chunk(parts * parts).Select(kernel => Kernels.LargestEigenvalue(kernel, parts));
    }

    /// <summary>From a value per column of every group, those of the present tasks.</summary>
    private static double[] PerTask(TaskGraph graph, IEnumerable<double> statistics)
    {
        double[] byGroup = [.. statistics], byTask = new double[graph.Names.Length];
        foreach (var (position, task) in graph.Groups.SelectMany(group => group.Tasks).Index())
        {
            byTask[task] = byGroup[position];
        }

        return StepChecks.RequireFinite(graph, Array.ConvertAll(graph.Present, task => byTask[task]));
    }

    /// <summary>Where each δ is r·W, δᵢ·δⱼ sums a block of (RᵀR) ⊙ (WWᵀ). Null if that does not hold, or does not pay.</summary>
    private static Tensor? FactoredGram(TaskGraph graph)
    {
        (Tensor Residuals, Tensor Weight)[] factors =
            [.. graph.Groups.Select(group => group.Factors()).OfType<(Tensor, Tensor)>()];
        if (factors.Length < graph.Groups.Length)
        {
            return null;
        }

        double rows = factors[0].Residuals.size(0), width = factors[0].Weight.size(1), tasks = graph.Present.Length;
        double outputs = factors.Sum(factor => factor.Weight.size(0));
        if (outputs * outputs * (rows + width) > (outputs + (tasks * tasks)) * rows * width)
        {
            return null;
        }

        Tensor r = cat([.. factors.Select(factor => factor.Residuals.flatten(1))], 1).AsFloat64();
        Tensor w = cat([.. factors.Select(factor => factor.Weight)]).AsFloat64();
        double[] taskOfOutput =
        [
            .. from pair in graph.Groups.Zip(factors)
               from task in pair.First.Tasks
               from output in Enumerable.Range(0, (int)pair.Second.Residuals.size(2))
               select (double)task,
        ];
        Tensor present = Array.ConvertAll(graph.Present, task => (double)task).Like(r);
        Tensor blocks = present.unsqueeze(1).eq(taskOfOutput.Like(r)).to(r.dtype);
        return blocks.mm(r.t().mm(r) * w.mm(w.t())).mm(blocks.t());
    }

    private static Tensor ExplicitGram(TaskGraph graph) =>
        Kernels.Gram([stack(graph.Present.Select(task => graph.Cotangent(task, BatchPart.Whole).reshape(-1)))]);
}
