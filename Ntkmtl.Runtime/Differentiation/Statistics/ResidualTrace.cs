using Ntkmtl.Losses;

namespace Ntkmtl.Differentiation;

/// <summary>
/// The mean diagonal of the NTK of a task's residuals r on the shared parameters. For random signs v, the expectation of
/// ‖∇(v·r)‖² is the kernel's trace, so each draw of them costs one pass.
/// </summary>
internal static class ResidualTrace
{
    /// <summary>The mean over a draw of signs for each seed. The same seeds give the same signs on any number of ranks.</summary>
    public static double Estimate(TaskGraph graph, int task, ulong[] seeds)
    {
        using var scope = NewDisposeScope();
        HeadGroup group = graph.Groups.First(each => each.Tasks.Contains(task));
        int column = Array.IndexOf(group.Tasks, task);
        Tensor? elements = group.Losses.ElementsOf(column);
        if (graph.Ranks.Any(elements is null))
        {
            return OfScalar(graph, task);
        }

        double[] labelled = [group.Losses.Labelled[column].ToDouble()];
        graph.Ranks.Sum(labelled);
        Tensor slopes = group.Losses.IsAbsoluteError ? ones_like(elements!) : SlopesOfRoots(elements!);

        double SquaredNorm(ulong seed)
        {
            using var inner = NewDisposeScope();
            Tensor probe = (elements! * slopes * Signs(elements!, group.Losses, seed)).sum().reshape(1);

            // A rank without labels may have no graph, but it joins the sum.
            Tensor?[] own = probe.requires_grad ? graph.Trunk.Gradient(group.SeedsAt(probe)) : new Tensor?[graph.Shared.Length];
            return ParameterStatistics.Eigenvalue(graph, task, [graph.Ranks.Sum(graph.Shared, own).Tensors]);
        }

        return seeds.Average(SquaredNorm) / labelled[0];
    }

    /// <summary>The derivative of each loss's square root, with 0 where there is none, as at a missing label.</summary>
    private static Tensor SlopesOfRoots(Tensor elements)
    {
        Tensor sizes = elements.detach().abs();
        return sizes.rsqrt().masked_fill_(sizes.eq(0), 0).mul_(0.5);
    }

    private static Tensor Signs(Tensor elements, TaskLosses losses, ulong seed)
    {
        using var generator = new Generator(seed);
        long rows = elements.size(0);
        var (offset, total) = losses.Shard ?? new(0, rows);
        Tensor draws = rand([total, .. elements.shape[1..]], ScalarType.Float32, CPU, generator: generator);
        return draws.narrow(0, offset, rows).lt(0.5).to(elements.dtype, elements.device).mul_(2).sub_(1);
    }

    private static double OfScalar(TaskGraph graph, int task)
    {
        graph.AddNote(new StepNote(
            NoteKind.UncutBatch,
            $"The loss of task '{graph.Names[task]}' is a scalar, so its root stands in for all residuals, which " +
            "underestimates their trace. Pass a loss per row (Reduction.None)."));
        double loss = Math.Abs(graph.Losses[task]);
        return loss == 0 ? 0 : ParameterStatistics.Measure(graph, task, parts: 1).Eigenvalue / (4 * loss);
    }
}
