using Ntkmtl.Collectives;
using Ntkmtl.Losses;
using Ntkmtl.Numerics;

namespace Ntkmtl.Differentiation;

/// <summary>Where one backward pass starts: at representations with their δ, at weighted losses, or both.</summary>
internal sealed class Seeds
{
    private readonly Dictionary<Representation, Tensor?> cotangents = [];
    private readonly List<(TaskLosses Losses, BatchPart Part, double[] Weights, string Name)> losses = [];
    private readonly List<Tensor> leaves = [];

    /// <summary>What the losses reach besides the trunk, each once.</summary>
    public Tensor[] Leaves => [.. leaves.DistinctBy(Tensors.Identity)];

    /// <summary>Whether they may reach more than <see cref="Leaves"/>, so that the pass must go to every leaf.</summary>
    public bool LeavesAreIncomplete { get; private set; }

    public bool HasLosses => losses.Count > 0;

    private string Subject => losses switch
    {
        [] => "the trunk",
        [var only] when cotangents.Count == 0 => $"task '{only.Name}'",
        _ => "the losses",
    };

    /// <summary>The δ at a representation, with null for zero.</summary>
    public Tensor? this[Representation at]
    {
        get => cotangents.GetValueOrDefault(at);
        set => cotangents[at] = value;
    }

    public void AddLosses(TaskLosses ofGroup, BatchPart part, double[] weights, string name)
    {
        if (Array.Exists(weights, weight => weight != 0))
        {
            losses.Add((ofGroup, part, weights, name));
        }
    }

    public void AddLeaves(HeadLeaves reached)
    {
        leaves.AddRange(reached.All);
        LeavesAreIncomplete |= reached.AreIncomplete;
    }

    public bool HasSameLossesAs(Seeds other) =>
        losses.Count == other.losses.Count
        && losses.Zip(other.losses).All(pair =>
            ReferenceEquals(pair.First.Losses, pair.Second.Losses) && pair.First.Weights.SequenceEqual(pair.Second.Weights));

    /// <summary>The gradient of each input, with null for zero.</summary>
    public Tensor?[] Differentiate(Tensor[] inputs, Backprop.Graph graph)
    {
        var (outputs, weights) = Roots();
        return Backprop.Gradients(outputs, weights, inputs, graph, Subject);
    }

    /// <summary>The same, and every other leaf gets its gradient added to <c>.grad</c>.</summary>
    public Tensor?[] DifferentiateAll(Tensor[] inputs)
    {
        var (outputs, weights) = Roots();
        return Backprop.ToAllLeaves(outputs, weights, inputs, Subject);
    }

    private (List<Tensor> Outputs, List<Tensor> Weights) Roots()
    {
        List<Tensor> outputs = [.. losses.Select(seed => seed.Losses[seed.Part])];
        List<Tensor> weights = [.. losses.Select(seed => seed.Weights.Like(seed.Losses.Totals))];
        foreach (var (representation, delta) in cotangents.Where(entry => entry.Value is not null))
        {
            var pieces = representation.Tensors.Zip(representation.Split(delta!));
            foreach (var (z, piece) in pieces.Where(pair => pair.First.requires_grad))
            {
                outputs.Add(z);
                weights.Add(piece);
            }
        }

        return (outputs, weights);
    }
}
