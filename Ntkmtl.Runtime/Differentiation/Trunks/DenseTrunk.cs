using Ntkmtl.Collectives;
using Ntkmtl.Numerics;

namespace Ntkmtl.Differentiation;

/// <summary>
/// A trunk of <see cref="DenseLayers"/>, whose statistics come from batches of δ without forming the gradients.
/// </summary>
internal sealed class DenseTrunk(DenseLayers layers, Parameter[] shared, Tensor[] upstream) : Trunk(shared, upstream)
{
    public override (double[] Eigenvalues, SummedGradient? Sum) Eigenvalues(
        TaskGraph graph, int parts, Func<int, double, double> factor)
    {
        List<double> eigenvalues = [];
        foreach (int[] tasks in graph.Present.Chunk(Math.Max(1, layers.BatchSize / parts)))
        {
            using var scope = NewDisposeScope();
            int[] counts = Array.ConvertAll(tasks, task => graph.PartCount(task, parts));
            Tensor[] blocks =
                Compact(graph, tasks.SelectMany((task, i) => BatchPart.All(counts[i]).Select(part => (task, part))));
            Tensor[] Row(int row) => Array.ConvertAll(blocks, block => block[row]);

            int firstRow = 0;
            foreach (var (task, count) in tasks.Zip(counts))
            {
                eigenvalues.Add(ParameterStatistics.Eigenvalue(graph, task, [.. Enumerable.Range(firstRow, count).Select(Row)]));
                firstRow += count;
            }
        }

        return ([.. eigenvalues], Sum: null);
    }

    public override double Eigenvalue(TaskGraph graph, int task, int parts)
    {
        if (graph.PartCount(task, parts) > 1)
        {
            return base.Eigenvalue(graph, task, parts);
        }

        double eigenvalue = layers.SquaredNorm(graph.Cotangent(task, BatchPart.Whole).clone());
        return double.IsFinite(eigenvalue) ? eigenvalue : throw graph.NonFiniteGradient(task);
    }

    public override double[,] Gram(TaskGraph graph, Func<Tensor> jacobian)
    {
        using var keeper = NewDisposeScope();
        List<Tensor[]> batches = [];
        foreach (int[] tasks in graph.Present.Chunk(layers.BatchSize))
        {
            using var scope = NewDisposeScope();
            batches.Add(Compact(graph, tasks.Select(task => (task, BatchPart.Whole))));
            scope.MoveToOuter(batches[^1]);
        }

        Tensor OfBlock(int block) => Kernels.Gram([.. batches.Select(blocks => blocks[block])]);
        return Enumerable.Range(0, batches[0].Length).Select(OfBlock).Aggregate((sum, term) => sum + term).ToMatrix();
    }

    private static Tensor Stacked(TaskGraph graph, IEnumerable<(int Task, BatchPart Part)> wanted)
    {
        using var scope = NewDisposeScope();
        return stack(wanted.Select(each => graph.Cotangent(each.Task, each.Part))).MoveToOuterDisposeScope();
    }

    private Tensor[] Compact(TaskGraph graph, IEnumerable<(int Task, BatchPart Part)> wanted) =>
        layers.Compact(Stacked(graph, wanted));
}
