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

    public TaskLosses Losses { get; set; } = losses;

    /// <summary>Whether a row's loss may depend on other rows of z. Each part then takes a pass, where one serves all.</summary>
    public bool MixesRows { get; set; }

    /// <summary>The parameters that autograd writes to while it differentiates the group.</summary>
    public abstract Parameter[] AutogradParameters { get; }

    /// <summary>The trainable parameters of the group's heads.</summary>
    public virtual IEnumerable<Parameter> Parameters => AutogradParameters;

    /// <summary>Adds Σ weightᵢ·δᵢ of a part to a sum in place. Null is zero, and the weights are by column.</summary>
    public abstract Tensor? AddCotangent(Tensor? sum, double[] weights, Part part);

    /// <summary>One task's δ of a part, or null for zero. Do not change it in place.</summary>
    public abstract Tensor? Cotangent(int column, Part part);

    /// <summary>
    /// The kernels of the parts' δ in float64: [columns, parts, parts] where rows mix, and else the diagonals, [columns, parts].
    /// </summary>
    public abstract Tensor PartKernels(int parts);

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

    /// <summary>Only runs after a failure, to name the task.</summary>
    public virtual bool HasNonFiniteGradient(int column)
    {
        using var probe = new GradientLedger([]);
        AddHeadGradients(OneHot(column), Part.Whole, probe);
        return !probe.AllFinite() || !Gradients.AllFinite([Cotangent(column, Part.Whole)]);
    }

    /// <summary>
    /// Frees what grows with the number of heads, before the trunk's pass needs the room. It ends the group's use.
    /// </summary>
    public virtual void Release()
    {
    }

    /// <summary>Parts with independent rows have a diagonal kernel. Takes ‖δ‖² by [row, column].</summary>
    protected Tensor Diagonals(Tensor squaredRowNorms, int parts)
    {
        Tensor sums = Losses.Shard is null && squaredRowNorms.size(0) % parts == 0
            ? squaredRowNorms.reshape(parts, -1, squaredRowNorms.size(1)).sum([1])
            : stack(Part.All(parts).Select(part => Losses.Locate(part).Slice(squaredRowNorms).sum([0])));
        return sums.t() * ((double)parts * parts);
    }
}
