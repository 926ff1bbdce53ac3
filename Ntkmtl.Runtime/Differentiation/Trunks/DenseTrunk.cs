using Ntkmtl.Collectives;
using Ntkmtl.Numerics;
using Ntkmtl.Solvers;

namespace Ntkmtl.Differentiation;

/// <summary>
/// A trunk of <see cref="DenseLayers"/>, whose statistics come from batches of δ without forming the gradients.
/// </summary>
internal sealed class DenseTrunk(DenseLayers layers, Parameter[] shared, Tensor[] upstream) : Trunk(shared, upstream)
{
    public override (double[] Eigenvalues, SummedGradient? Sum) Eigenvalues(
        TaskGraph graph, int parts, Func<int, double, double> factor)
    {
        IEnumerable<int[]> batches = graph.Present.Chunk(Math.Max(1, layers.BatchSize / parts));
        return ([.. batches.SelectMany(tasks => EigenvaluesOf(graph, tasks, parts))], Sum: null);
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
            List<Tensor> blocks = [];
            layers.Compact(Stacked(graph, tasks.Select(task => (task, BatchPart.Whole))), blocks.AddRange);
            batches.Add([.. blocks]);
            scope.MoveToOuter(batches[^1]);
        }

        Tensor OfBlock(int block) => Kernels.Gram([.. batches.Select(blocks => blocks[block])]);
        return Enumerable.Range(0, batches[0].Length).Select(OfBlock).Aggregate((sum, term) => sum + term).ToMatrix();
    }

    public override Tensor?[]? Finish(Seeds? forTrunk, Seeds forHeads, bool wantShared, GradientLedger ledger)
    {
        layers.Release();
        return base.Finish(forTrunk, forHeads, wantShared, ledger);
    }

    private static Tensor Stacked(TaskGraph graph, IEnumerable<(int Task, BatchPart Part)> wanted)
    {
        using var scope = NewDisposeScope();
        return stack(wanted.Select(each => graph.Cotangent(each.Task, each.Part))).MoveToOuterDisposeScope();
    }

    /// <summary>Each layer's terms are added to the tasks' kernels at once, so that only one layer's are held.</summary>
    private double[] EigenvaluesOf(TaskGraph graph, int[] tasks, int parts)
    {
        using var scope = NewDisposeScope();
        int[] counts = Array.ConvertAll(tasks, task => graph.PartCount(task, parts));
        double[][] kernels = Array.ConvertAll(counts, count => new double[count * count]);
        void AddTerms(Tensor[] blocks)
        {
            using var ofLayer = NewDisposeScope();
            Tensor[] Row(int row) => Array.ConvertAll(blocks, block => block[row]);
            int firstRow = 0;
            foreach (var (kernel, count) in kernels.Zip(counts))
            {
                Vectors.AddScaled(kernel, 1, ParameterStatistics.Kernel([.. Enumerable.Range(firstRow, count).Select(Row)]));
                firstRow += count;
            }

            Array.ForEach(blocks, block => block.Dispose());
        }

        var wanted = tasks.SelectMany((task, i) => BatchPart.All(counts[i]).Select(part => (task, part)));
        layers.Compact(Stacked(graph, wanted), AddTerms);
        return [.. tasks.Select((task, i) => ParameterStatistics.Eigenvalue(graph, task, kernels[i], counts[i]))];
    }
}
