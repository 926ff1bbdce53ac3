using Ntkmtl.Losses;

namespace Ntkmtl.Binding;

/// <summary>A model's split with one batch, as data. It owns no tensors and has computed nothing.</summary>
internal sealed class BoundBatch
{
    public required ModelSplit Split { get; init; }

    /// <summary>The heads and objectives, in task order.</summary>
    public required HeadBinding[] Heads { get; init; }

    /// <summary>How many heads the model declares, counting a list as one.</summary>
    public required int HeadDeclarations { get; init; }

    /// <summary>The batch's named tensors: row weights, and what objectives and loss methods take.</summary>
    public required IReadOnlyDictionary<string, Tensor?> Arguments { get; init; }

    /// <summary>Each runs the trunk on one input. A model with only objectives has none.</summary>
    public required Func<IReadOnlyList<Tensor>>[] TrunkRuns { get; init; }

    /// <summary>Gives the same batch with every tensor replaced, or is null where the input's type allows no copy.</summary>
    public required Func<Func<Tensor, Tensor>, BoundBatch>? MapTensors { get; init; }

    /// <summary>The trunk, where it is one module with no method around it.</summary>
    public nn.Module? TrunkModule { get; init; }

    /// <summary>The input, where it is one tensor for all tasks.</summary>
    public Tensor? OnlyInput { get; init; }

    /// <summary>Whether a step runs code that we cannot see into: a method, a hook, or a module of the user's.</summary>
    public bool RunsUserCode => TrunkModule is null || !Layers.ArePlain(TrunkModule) || !Heads.All(head => head.IsPlain);

    /// <summary>Whether the caller's tensors are all constants.</summary>
    public bool HasOnlyConstants => OnlyInput is { requires_grad: false } && !TargetTensors.Any(AsksForGradient);

    private IEnumerable<Tensor?> TargetTensors => Heads.Select(head => head.Target).Concat(Arguments.Values);

    /// <summary>The trunk's result for each run.</summary>
    public IReadOnlyList<Tensor>[] RunTrunk()
    {
        IReadOnlyList<Tensor>[] results = Array.ConvertAll(TrunkRuns, run => run());
        if (!results.All(result => result.All(z => z is { IsInvalid: false })))
        {
            throw new InvalidOperationException(
                "The trunk returned a null or disposed tensor. If it opens a dispose scope, move its result to the outer one.");
        }

        return results;
    }

    public HeadTarget TargetOf(HeadBinding head)
    {
        if (head.Target is not { IsInvalid: false } labels)
        {
            throw new ArgumentException(
                $"The target of task '{head.Name}' is null or disposed. Mark missing labels with NaN or class -1.");
        }

        return new HeadTarget(head.Options, head.Name, labels)
        {
            RowWeights = head.Options.RowWeights is { } name ? Argument(name, head) : null,
            Arguments = ArgumentsOf(head),
            Element = head.Element,
            FeatureDimension = () => Layers.FeatureDimension(head.Module),
        };
    }

    public Tensor[] ArgumentsOf(HeadBinding head) =>
        head.Options.Arguments is { } names ? [.. names.Select(name => Argument(name, head))] : [];

    /// <summary>
    /// The same batch on copies of its tensors, which have no graph behind them but ask for gradients as before.
    /// </summary>
    /// <param name="adopt">Gets each copy.</param>
    public BoundBatch Copy(Action<Tensor> adopt)
    {
        // A tensor that stands twice stays one, since a derivative may be taken by either.
        Dictionary<Tensor, Tensor> copies = new(ReferenceEqualityComparer.Instance);
        return Map(tensor =>
        {
            if (tensor is not { IsInvalid: false })
            {
                return tensor;
            }

            if (!copies.TryGetValue(tensor, out Tensor? copy))
            {
                copies[tensor] = copy = tensor.detach().clone();
                copy.requires_grad = tensor.requires_grad;
                adopt(copy);
            }

            return copy;
        });
    }

    public BoundBatch Map(Func<Tensor, Tensor> map)
    {
        if (MapTensors is null)
        {
            throw new NotSupportedException(
                $"This method keeps a copy of the batch, and the input type of {Split.Model.GetName()} cannot be copied. " +
                "Make the input a tensor, or a tuple, list or record of tensors.");
        }

        return MapTensors(map);
    }

    private static bool AsksForGradient(Tensor? tensor) => tensor is { IsInvalid: false, requires_grad: true };

    private Tensor Argument(string name, HeadBinding head)
    {
        if (Arguments.GetValueOrDefault(name) is not { IsInvalid: false } value)
        {
            throw new ArgumentException($"Task '{head.Name}' needs Targets.{name}, which is null or disposed.");
        }

        return value;
    }
}
