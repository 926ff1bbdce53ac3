using Ntkmtl.Losses;

namespace Ntkmtl.Differentiation;

/// <summary>The statistics of the tasks' gradients on a <see cref="DenseTrunk"/>, from batches of δ.</summary>
internal static class DenseStatistics
{
    public static double[] Eigenvalues(TaskGraph graph, DenseTrunk trunk, int wantedParts)
    {
        List<double> eigenvalues = [];
        foreach (int[] tasks in graph.Present.Chunk(Math.Max(1, trunk.BatchSize / wantedParts)))
        {
            using var scope = NewDisposeScope();
            int[] parts = Array.ConvertAll(tasks, task => graph.PartCount(task, wantedParts));
            Tensor[] blocks = trunk.Compact(
                Stacked(graph, tasks.SelectMany((task, i) => Part.All(parts[i]).Select(part => (task, part)))));
            for (int i = 0, first = 0; i < tasks.Length; first += parts[i++])
            {
                eigenvalues.Add(ParameterStatistics.Eigenvalue(
                    graph, tasks[i],
                    [.. Enumerable.Range(first, parts[i]).Select(row => Array.ConvertAll(blocks, block => block[row]))]));
            }
        }

        return [.. eigenvalues];
    }

    public static double[,] Gram(TaskGraph graph, DenseTrunk trunk)
    {
        using var keeper = NewDisposeScope();
        List<Tensor[]> batches = [];
        foreach (int[] tasks in graph.Present.Chunk(trunk.BatchSize))
        {
            using var scope = NewDisposeScope();
            batches.Add(trunk.Compact(Stacked(graph, tasks.Select(task => (task, Part.Whole)))));
            scope.MoveToOuter(batches[^1]);
        }

        double[,] gram = Enumerable.Range(0, batches[0].Length)
            .Select(layer => Kernels.Gram([.. batches.Select(blocks => blocks[layer])]))
            .Aggregate((sum, term) => sum + term).ToMatrix();
        RepresentationStatistics.RequireFinite(graph, [.. graph.Present.Select((_, i) => gram[i, i])]);
        return gram;
    }

    private static Tensor Stacked(TaskGraph graph, IEnumerable<(int Task, Part Part)> wanted)
    {
        using var scope = NewDisposeScope();
        return stack(wanted.Select(each => graph.Cotangent(each.Task, each.Part))).MoveToOuterDisposeScope();
    }
}
