using Ntkmtl.Collectives;
using Ntkmtl.Losses;
using Ntkmtl.Numerics;

namespace Ntkmtl.Differentiation;

/// <summary>From a task, the norm of its alignment gradient and the norm of its own, to the factor on the first.</summary>
internal delegate double AlignmentFactor(int task, double norm, double ownNorm);

/// <summary>
/// Tasks that are differentiated together. Each route through the heads is a class of its own. A task's place in the group is its
/// column, and δ is the gradient of its loss at the representation z. Weights are by column.
/// </summary>
internal abstract class HeadGroup(int[] tasks, TaskLosses losses)
{
    /// <summary>Each column's task number.</summary>
    public int[] Tasks => tasks;

    public TaskLosses Losses { get; private set; } = losses;

    /// <summary>What the group reads. It throws for hand-written losses that came without one.</summary>
    public abstract Representation Representation { get; }

    /// <summary>What δ tells of the tasks' gradients on the trunk.</summary>
    public virtual Coverage Coverage => Coverage.Complete;

    /// <summary>Whether a row's loss may depend on other rows of z. Each part then takes a pass, where one serves all.</summary>
    public bool MixesRows { get; set; }

    /// <summary>The leaves that autograd writes to while it differentiates the group, besides the trunk's.</summary>
    public abstract Tensor[] AutogradLeaves { get; }

    /// <summary>The same for groups that make the same calls on the ranks.</summary>
    public abstract string Kind { get; }

    /// <summary>Turns the losses of this rank's rows into its terms of the global batch's.</summary>
    public void BecomeShare(double[] shares, Shard shard, bool mixesRows)
    {
        Losses = Losses.AsShare(shares, shard);
        MixesRows = mixesRows;
    }

    /// <summary>Adds Σ weightᵢ·δᵢ of a part to a sum in place. Null is zero.</summary>
    public abstract Tensor? AddCotangent(Tensor? sum, double[] weights, BatchPart part);

    /// <summary>One task's δ of a part, or null for zero. Do not change it in place.</summary>
    public abstract Tensor? Cotangent(int column, BatchPart part);

    /// <summary>
    /// The kernels of the parts' δ in float64: [columns, parts, parts] where rows mix, and else the diagonals, [columns, parts].
    /// </summary>
    public abstract Tensor PartKernels(int parts);

    /// <summary>r as [rows, columns, outputs] and W as [columns × outputs, width], where each δ is r·W; else null.</summary>
    public virtual (Tensor Residuals, Tensor Weight)? Factors() => null;

    /// <summary>For each column in float64, δᵀKδ for a kernel K over the rows.</summary>
    public virtual Tensor KernelNorms(RowKernel kernel) => cat([.. tasks.Select((_, column) =>
    {
        using var scope = NewDisposeScope();
        return kernel.Norm(Cotangent(column, BatchPart.Whole)).MoveToOuterDisposeScope();
    })]);

    /// <summary>This rank's term of one task's gradient on the shared parameters. The graph stays.</summary>
    public virtual Tensor?[] SharedGradient(int column, BatchPart part, Trunk trunk) =>
        trunk.Gradient(new Seeds { [Representation] = Cotangent(column, part) });

    /// <summary>Starts a pass to the trunk at any one number made from the group's element losses. The graph stays.</summary>
    public abstract Seeds SeedsAt(Tensor value);

    /// <summary>Adds the weighted tasks to the pass through the trunk.</summary>
    public virtual void SeedTrunk(double[] weights, BatchPart part, Seeds seeds) =>
        seeds[Representation] = AddCotangent(seeds[Representation], weights, part);

    /// <summary>Records the gradients of the heads' own parameters, or leaves them to one pass for all such groups.</summary>
    public abstract void AddHeadGradients(double[] weights, BatchPart part, GradientLedger ledger, Seeds later);

    /// <summary>Records each task's gradient on its head of δ·<paramref name="direction"/>, times a factor.</summary>
    /// <param name="direction">A constant of the representation's shape.</param>
    /// <param name="factor">It gets the norms of the sums over the ranks.</param>
    /// <param name="graph">The step, for its ledger and ranks.</param>
    public abstract void AddAlignment(Tensor direction, AlignmentFactor factor, TaskGraph graph);

    /// <summary>Only runs after a failure, to name the task.</summary>
    public abstract bool HasNonFiniteGradient(int column, Trunk trunk);

    /// <summary>Announces, before the first pass, that the heads' own graphs will be differentiated again.</summary>
    public virtual void KeepGraph()
    {
    }

    /// <summary>
    /// Frees what grows with the number of heads, before the trunk's pass needs the room. It ends the group's use.
    /// </summary>
    public virtual void Release()
    {
    }

    /// <summary>Picks this group's entries from values by task number.</summary>
    public double[] Columns(double[] byTask) => Array.ConvertAll(tasks, task => byTask[task]);

    protected double[] OneHot(int column)
    {
        double[] weights = new double[tasks.Length];
        weights[column] = 1;
        return weights;
    }

    /// <summary>Parts with independent rows have a diagonal kernel. Takes ‖δ‖² by [row, column].</summary>
    protected Tensor Diagonals(Tensor squaredRowNorms, int parts)
    {
        bool equalParts = Losses.Shard is null && squaredRowNorms.size(0) % parts == 0;
        Tensor sums = equalParts
            ? squaredRowNorms.reshape(parts, -1, squaredRowNorms.size(1)).sum([1])
            : stack(BatchPart.All(parts).Select(part => Losses.Locate(part).Slice(squaredRowNorms).sum([0])));
        return sums.t() * ((double)parts * parts);
    }
}
