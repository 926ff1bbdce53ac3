using Ntkmtl.Losses;

namespace Ntkmtl.Differentiation;

/// <summary>
/// Tasks that are differentiated together, down to their representation z. A task's place in the group is its column, and
/// δ is the gradient of its loss at z.
/// </summary>
internal abstract class HeadGroup(int[] tasks, int source, TaskLosses losses)
{
    /// <summary>Each column's task number.</summary>
    public int[] Tasks => tasks;

    /// <summary>Which of the step's representations the group reads.</summary>
    public int Source => source;

    public TaskLosses Losses => losses;

    /// <summary>The parameters that autograd writes to while it differentiates the group.</summary>
    public abstract Parameter[] AutogradParameters { get; }

    /// <summary>Adds Σ weightᵢ·δᵢ of a part to a sum in place. Null is zero, and the weights are by column.</summary>
    public abstract Tensor? AddCotangent(Tensor? sum, double[] weights, Part part);

    /// <summary>One task's δ of a part, or null for zero. Do not change it in place.</summary>
    public abstract Tensor? Cotangent(int column, Part part);

    /// <summary>For each column in float64, the largest eigenvalue of the kernel of its parts' δ.</summary>
    public abstract Tensor Eigenvalues(int parts);

    /// <summary>For each column in float64, δᵀKδ for a kernel K over the rows.</summary>
    public virtual Tensor KernelNorms(RowKernel kernel) => cat([.. tasks.Select((_, column) =>
    {
        using var scope = NewDisposeScope();
        return kernel.Norm(Cotangent(column, Part.Whole)).MoveToOuterDisposeScope();
    })]);

    /// <summary>Records the gradients of the heads' own parameters. The weights are by column.</summary>
    public abstract void AddHeadGradients(double[] weights, Part part, GradientLedger ledger);

    public double[] OneHot(int column)
    {
        double[] weights = new double[tasks.Length];
        weights[column] = 1;
        return weights;
    }

    /// <summary>Picks this group's entries from values by task number.</summary>
    public double[] Columns(double[] byTask) => Array.ConvertAll(tasks, task => byTask[task]);

    /// <summary>Parts with independent rows have a diagonal kernel. Takes ‖δ‖² by [row, column].</summary>
    protected static Tensor LargestDiagonal(Tensor squaredRowNorms, int parts)
    {
        Tensor sums = squaredRowNorms.size(0) % parts == 0
            ? squaredRowNorms.reshape(parts, -1, squaredRowNorms.size(1)).sum([1])
            : stack(Part.All(parts).Select(part => part.Slice(squaredRowNorms).sum([0])));
        return sums.amax([0]) * ((double)parts * parts);
    }
}
