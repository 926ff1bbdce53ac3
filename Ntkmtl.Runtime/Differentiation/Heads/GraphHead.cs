using Ntkmtl.Collectives;
using Ntkmtl.Losses;
using Ntkmtl.Numerics;

namespace Ntkmtl.Differentiation;

/// <summary>Any head and any loss, differentiated by autograd.</summary>
/// <param name="tasks">Each column's task number.</param>
/// <param name="losses">The head's losses.</param>
/// <param name="name">The head's name, for messages.</param>
/// <param name="input">What the losses were computed from, if that is known.</param>
/// <param name="leaves">What they reach outside the trunk.</param>
internal abstract class GraphHead(int[] tasks, TaskLosses losses, string name, HeadInput? input, HeadLeaves leaves)
    : HeadGroup(tasks, losses)
{
    public override Representation Representation => Input.Representation;

    public override Tensor[] AutogradLeaves => leaves.All;

    public override string Kind => "AutogradHead";

    protected string Name => name;

    protected HeadLeaves Leaves => leaves;

    protected bool IsSingleTask => Tasks.Length == 1;

    private HeadInput Input => input ?? throw new InvalidOperationException(
        "This method differentiates at the shared representation, so pass that tensor to Backward as well.");

    public override Tensor? AddCotangent(Tensor? sum, double[] weights, BatchPart part)
    {
        Tensor? term = IsSingleTask ? Cotangent(0, part) : Pass(weights, part, []).Delta;
        if (term is null)
        {
            return sum;
        }

        using Scalar weight = IsSingleTask ? weights[0] : 1;
        return sum?.add_(term, weight) ?? term.mul(weight);
    }

    public override Tensor? Cotangent(int column, BatchPart part)
    {
        bool followsFromWhole = IsSingleTask && (!MixesRows || part.Count == 1);
        if (!followsFromWhole)
        {
            return Pass(OneHot(column), part, []).Delta;
        }

        return WholeCotangent() is { } delta ? Losses.Locate(part).Restrict(delta) : null;
    }

    public override Seeds SeedsAt(Tensor value) =>
        new() { [Representation] = Pass(value, ones_like(value), [], Backprop.Graph.Keep).Delta };

    public override Tensor PartKernels(int parts) => cat([.. Tasks.Select((_, column) => PartKernel(column, parts))]);

    public override void AddAlignment(Tensor direction, AlignmentFactor factor, TaskGraph graph)
    {
        Parameter[] parameters = leaves.Declared;
        if (parameters.Length == 0)
        {
            return;
        }

        using var keeper = NewDisposeScope();
        var sum = new Tensor?[parameters.Length];
        foreach (var (column, task) in Tasks.Index().Where(entry => graph.Present.Contains(entry.Item)))
        {
            using var scope = NewDisposeScope();
            Tensor?[] own = Pass(OneHot(column), BatchPart.Whole, parameters).Gradients;
            Tensor? delta = Pass(OneHot(column), BatchPart.Whole, [], Backprop.Graph.Extend).Delta;
            Tensor[] outputs = delta is { requires_grad: true } ? [delta] : [];
            Tensor?[] alignment =
                Backprop.Gradients(outputs, [direction], parameters, Backprop.Graph.Keep, $"task '{name}' twice");
            double scale = factor(task, graph.Ranks.Sum(parameters, alignment).Norm(), graph.Ranks.Sum(parameters, own).Norm());
            Gradients.Accumulate(sum, alignment, scale, keeper);
        }

        keeper.MoveToOuter(sum.OfType<Tensor>());
        graph.Ledger.Add(parameters, sum);
    }

    /// <summary>The δ of a head with one task, computed once.</summary>
    protected abstract Tensor? WholeCotangent();

    /// <summary>One pass from the losses to the cut, and to some leaves above it.</summary>
    protected (Tensor? Delta, Tensor?[] Gradients) Pass(
        double[] weights, BatchPart part, Tensor[] also, Backprop.Graph graph = Backprop.Graph.Keep) =>
        Pass(Losses[part], weights.Like(Losses.Totals), also, graph);

    private (Tensor? Delta, Tensor?[] Gradients) Pass(Tensor from, Tensor cotangent, Tensor[] also, Backprop.Graph graph)
    {
        Tensor[] cuts = Input.Cuts;
        foreach (Tensor cut in cuts.Where(cut => !cut.is_leaf))
        {
            cut.retain_grad();
        }

        // A hand-written model's representation is the user's tensor, and keeps what gradient it had.
        using var untouched = new GradientLedger(cuts);
        Tensor?[] all = Backprop.Gradients([from], [cotangent], [.. cuts, .. also], graph, $"task '{name}'");
        return (Representation.Join(all[..cuts.Length]), all[cuts.Length..]);
    }

    private Tensor PartKernel(int column, int parts)
    {
        using var scope = NewDisposeScope();
        Tensor Delta(BatchPart part) => Cotangent(column, part) ?? Representation.Zeros();
        if (!MixesRows)
        {
            Tensor squaredNorms = Kernels.SquaredRowNorms(Delta(BatchPart.Whole).AsRows());
            return Diagonals(squaredNorms.unsqueeze(1), parts).MoveToOuterDisposeScope();
        }

        bool mayProve = parts is >= IndependentParts.Fewest and <= IndependentParts.Most;
        LossElements? elements = mayProve ? Losses.Elements : null;
        if (elements is { Values.requires_grad: true } && Representation.Rows == elements.Values.size(0))
        {
            BatchPart[] located = [.. BatchPart.All(parts).Select(Losses.Locate)];
            Tensor Weighted(double[] factors) =>
                Pass(elements.Values, elements.Cotangent(column, located, factors), [], Backprop.Graph.Keep).Delta
                ?? Representation.Zeros();
            return new IndependentParts(located, Weighted).Kernel().unsqueeze(0).MoveToOuterDisposeScope();
        }

        Tensor rows = stack(BatchPart.All(parts).Select(part => Delta(part).reshape(-1)));
        return Kernels.Gram([rows]).unsqueeze(0).MoveToOuterDisposeScope();
    }
}
