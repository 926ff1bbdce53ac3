using Ntkmtl.Losses;

namespace Ntkmtl.Binding;

/// <summary>A model's split with one batch, as data. It owns no tensors and has computed nothing.</summary>
internal sealed record BoundBatch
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

    /// <summary>The tensors in the input of one run of the trunk, as far as the input's type lets them be found.</summary>
    public Func<int, IReadOnlyList<Tensor>> InputTensors { get; init; } = static _ => [];

    /// <summary>The trunk, where it is one module with no method around it.</summary>
    public nn.Module? TrunkModule { get; init; }

    /// <summary>The input, where it is one tensor for all tasks.</summary>
    public Tensor? OnlyInput { get; init; }

    /// <summary>Whether a step runs code that we cannot see into: a method, a hook, or a module of the user's.</summary>
    public bool RunsUserCode => TrunkModule is null || !Layers.ArePlain(TrunkModule) || !Heads.All(head => head.IsPlain);

    /// <summary>Whether the caller's tensors are all constants.</summary>
    public bool HasOnlyConstants => OnlyInput is { requires_grad: false } && !TargetTensors.Any(AsksForGradient);

    private IEnumerable<Tensor?> TargetTensors => Heads.Select(head => head.Target).Concat(Arguments.Values);

    /// <summary>Starts a step, and finds the mistakes in the model that only show at run time.</summary>
    public void Verify()
    {
        Split.Verify();
        bool hasBranches = Array.Exists(Heads, head => head.Module is TaskBranch);
        if (hasBranches && Array.Find(Heads, head => head is { Objective: null, Source.Position: not null }) is { } stray)
        {
            throw new InvalidOperationException(
                $"Head '{stray.Name}' would read just one block of the TaskSharing. Count it among the sharing's tasks, and " +
                "make it with Branch(tower).");
        }
    }

    public IReadOnlyList<Tensor> RunTrunk(int run)
    {
        IReadOnlyList<Tensor> result = TrunkRuns[run]();
        if (!result.All(z => z is { IsInvalid: false }))
        {
            throw new InvalidOperationException(
                "The trunk returned a null or disposed tensor. If it opens a dispose scope, move its result to the outer one.");
        }

        return result;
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
            RowWeights = head.Options.RowWeightsFrom is { } name ? Argument(name, head) : null,
            Arguments = ArgumentsOf(head),
            Element = head.Element,
            FeatureDimension = () => Layers.FeatureDimension(head.Module),
        };
    }

    public Tensor[] ArgumentsOf(HeadBinding head) =>
        head.Options.Arguments is { } names ? [.. names.Select(name => Argument(name, head))] : [];

    /// <summary>The same batch on copies of its tensors, which ask for gradients as before.</summary>
    /// <param name="adopt">Gets each copy.</param>
    public BoundBatch Copy(Action<Tensor> adopt)
    {
        // A derivative may be taken by any of the tensors. So one that stands twice stays one, and where one may have been
        // computed from another, both keep their graph.
        Dictionary<Tensor, Tensor> copies = new(ReferenceEqualityComparer.Instance);
        bool keepsGraphs = MayHoldRelatedTensors();
        return Map(tensor =>
        {
            if (tensor is not { IsInvalid: false })
            {
                return tensor;
            }

            if (!copies.TryGetValue(tensor, out Tensor? copy))
            {
                bool asks = tensor.requires_grad;
                copies[tensor] = copy = asks && keepsGraphs ? tensor.alias() : tensor.detach().clone().requires_grad_(asks);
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

    private bool MayHoldRelatedTensors()
    {
        HashSet<Tensor> asking = new(ReferenceEqualityComparer.Instance);
        Map(tensor =>
        {
            _ = AsksForGradient(tensor) && asking.Add(tensor);
            return tensor;
        });
        return asking.Count > 1 && asking.Any(tensor => !tensor.is_leaf);
    }

    private Tensor Argument(string name, HeadBinding head)
    {
        if (Arguments.GetValueOrDefault(name) is not { IsInvalid: false } value)
        {
            throw new ArgumentException($"Task '{head.Name}' needs Targets.{name}, which is null or disposed.");
        }

        return value;
    }
}
