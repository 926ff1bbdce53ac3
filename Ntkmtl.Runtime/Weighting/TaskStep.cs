using Ntkmtl.Differentiation;
using Ntkmtl.Losses;

namespace Ntkmtl;

/// <summary>
/// What a method may ask about one step. Derivatives are computed when asked for, so a method pays for what it uses. Lists,
/// rows and columns cover only the tasks that have labels in this batch, and everything is finite.
/// </summary>
public sealed class TaskStep
{
    internal TaskStep(TaskGraph graph, long index)
    {
        Graph = graph;
        Index = index;
        Losses = Array.ConvertAll(graph.Present, task => graph.Losses[task]);
    }

    /// <summary>How many steps the method has completed before this one.</summary>
    public long Index { get; }

    /// <summary>The number of tasks in the model, with labels or not.</summary>
    public int TaskCount => Graph.Names.Length;

    /// <summary>The numbers of the tasks that have labels. Index lasting state by these.</summary>
    public IReadOnlyList<int> Tasks => Graph.Present;

    /// <summary>Their names.</summary>
    public IReadOnlyList<string> Names => field ??= Array.ConvertAll(Graph.Present, task => Graph.Names[task]);

    /// <summary>Their losses.</summary>
    public IReadOnlyList<double> Losses { get; }

    internal TaskGraph Graph { get; }

    /// <summary>The rows that the step's gradients come from.</summary>
    internal Part Part { get; private set; } = Part.Whole;

    internal Tensor? ComputedJacobian { get; private set; }

    /// <summary>What <see cref="Remark"/> has collected for <see cref="StepReport.Note"/>.</summary>
    internal string? Remarks { get; private set; }

    /// <summary>The inner products of the tasks' gradients.</summary>
    public double[,] Gram(GradientSpace on = GradientSpace.Parameters) =>
        on == GradientSpace.Representation ? RepresentationStatistics.Gram(Graph)
            : Graph.DenseTrunk is { } dense ? DenseStatistics.Gram(Graph, dense)
            : Kernels.Product(Jacobian(), Jacobian()).ToMatrix();

    /// <summary>The norm of each task's gradient. It holds one gradient at a time.</summary>
    public double[] GradientNorms(GradientSpace on = GradientSpace.Parameters) => Array.ConvertAll(
        on == GradientSpace.Representation
            ? RepresentationStatistics.Eigenvalues(Graph, parts: 1)
            : ParameterStatistics.Stream(Graph, parts: 1, (_, _) => 0).Eigenvalues,
        Math.Sqrt);

    /// <summary>The tasks' gradients on the trainable shared parameters, a row each. Do not change or keep the tensor.</summary>
    public Tensor Jacobian() =>
        ComputedJacobian ??= ParameterStatistics.Jacobian(Graph, Part).KeptWith(Graph.Groups[0].Losses.Totals);

    /// <summary>Cuts the batch in three. Returns A·Bᵀ for the Jacobians of the first two; the step then uses the third.</summary>
    internal double[,] SplitInThree()
    {
        if (Graph.Present.Min(task => Graph.PartCount(task, 3)) < 3)
        {
            // The last batch of an epoch is often this small.
            Remark("The batch has fewer than three rows, so all of it stands in for each third.");
            return Gram();
        }

        using var scope = NewDisposeScope();
        Graph.KeepHeadGraphs();
        Part = new Part(2, 3);
        return Kernels.Product(
            ParameterStatistics.Jacobian(Graph, new Part(0, 3)), ParameterStatistics.Jacobian(Graph, new Part(1, 3))).ToMatrix();
    }

    internal void Remark(string? sentence) =>
        Remarks = Remarks is null || sentence is null ? Remarks ?? sentence : $"{Remarks} {sentence}";

    /// <summary>Spreads values of the present tasks over all tasks.</summary>
    internal double[] ByTask(IReadOnlyList<double> values, double absent = 0)
    {
        double[] all = new double[TaskCount];
        Array.Fill(all, absent);
        for (int i = 0; i < Tasks.Count; i++)
        {
            all[Tasks[i]] = values[i];
        }

        return all;
    }

    /// <summary>Picks the present tasks' entries from values for all tasks.</summary>
    internal double[] OfPresent(double[] byTask) => Array.ConvertAll(Graph.Present, task => byTask[task]);
}
