using Ntkmtl.Binding;
using Ntkmtl.Differentiation;
using Ntkmtl.Sharding;

namespace Ntkmtl;

/// <summary>
/// A model with one batch, from the model's <c>Bind</c>. It lets one loop serve models of any type. It owns no tensors and
/// has computed nothing yet.
/// </summary>
public sealed class TaskBatch
{
    private readonly Func<IReadOnlyList<Tensor>> runTrunk;
    private readonly Func<Func<Tensor, Tensor>, TaskBatch>? mapTensors;

    internal TaskBatch(
        ModelSplit split,
        HeadBinding[] heads,
        Func<IReadOnlyList<Tensor>> runTrunk,
        Func<Func<Tensor, Tensor>, TaskBatch>? mapTensors)
    {
        Split = split;
        Heads = heads;
        this.runTrunk = runTrunk;
        this.mapTensors = mapTensors;
    }

    internal ModelSplit Split { get; }

    internal HeadBinding[] Heads { get; }

    /// <summary>The trunk and its input, where running the trunk is one call of one module on one tensor.</summary>
    internal (nn.Module Module, Tensor Input)? PlainTrunk { get; init; }

    /// <summary>Runs the model as it stands, without gradients, and returns each task's loss (0 with no labels).</summary>
    public IReadOnlyList<double> Losses() => Losses(replica: null);

    internal double[] Losses(Replica? replica)
    {
        using var scope = NewDisposeScope();
        using var noGradients = no_grad();
        return ModelGraph.Evaluate(this, replica);
    }

    internal IReadOnlyList<Tensor> RunTrunk()
    {
        IReadOnlyList<Tensor> representations = runTrunk();
        return representations.All(z => z is { IsInvalid: false }) ? representations
            : throw new InvalidOperationException(
                "The trunk returned a null or disposed tensor. If it opens a dispose scope, move its result to the outer one.");
    }

    /// <summary>The same batch with every input and target tensor replaced.</summary>
    internal TaskBatch Map(Func<Tensor, Tensor> map) =>
        mapTensors?.Invoke(map) ?? throw new NotSupportedException(
            $"This method keeps a copy of the batch, and the input type of {Split.Model.GetName()} cannot be copied. " +
            "Make the input a tensor, or a tuple, list or record of tensors.");
}
