using Ntkmtl.Sharing;

namespace Ntkmtl;

/// <summary>One task's head on a <see cref="TaskSharing"/>, with all the parameters that only this task reaches.</summary>
public sealed class TaskBranch : nn.Module<Tensor[], Tensor>
{
    private readonly ModuleList<Junction> junctions;
    private readonly nn.Module<Tensor, Tensor> tower;
    private readonly int start;
    private readonly int sharedCount;

    /// <param name="sharedCount">How many tensors the trunk returns.</param>
    /// <param name="start">Which of them the first junction reads. Each later one reads the one before.</param>
    /// <param name="junctions">The blends, in order.</param>
    /// <param name="tower">Reads the last blend.</param>
    internal TaskBranch(int sharedCount, int start, Junction[] junctions, nn.Module<Tensor, Tensor> tower)
        : base(nameof(TaskBranch))
    {
        (this.sharedCount, this.start) = (sharedCount, start);
        this.junctions = nn.ModuleList(junctions);
        this.tower = tower;
        RegisterComponents();
    }

    internal nn.Module<Tensor, Tensor> Tower => tower;

    /// <summary>The task's output, from the trunk's whole result.</summary>
    public override Tensor forward(Tensor[] input)
    {
        RequireWhole(input);
        using var scope = NewDisposeScope();
        if (training && Penalties.AreCollected && PenaltyOfGate(input) is { } penalty)
        {
            Penalties.Add(penalty);
        }

        return Follow(TorchFlow.Instance, input).alias().MoveToOuterDisposeScope();
    }

    /// <summary>
    /// Each row's penalty, which is 0 except for <see cref="TaskSharing.DSelectK"/>. In training mode, <c>Backward</c> adds it to
    /// the loss of the head that runs this branch. Add it yourself only to an objective or a hand-written loss.
    /// </summary>
    /// <param name="shared">The trunk's whole result.</param>
    public Tensor Penalty(Tensor[] shared)
    {
        RequireWhole(shared);
        using var scope = NewDisposeScope();
        Tensor penalty = PenaltyOfGate(shared) ?? zeros(shared[0].size(0), shared[0].dtype, shared[0].device);
        return penalty.MoveToOuterDisposeScope();
    }

    internal T Follow<T>(IFlow<T> flow, IReadOnlyList<T> shared)
    {
        T blend = junctions.Aggregate(shared[start], (stream, junction) => junction.Run(flow, stream, shared));
        return flow.Through(tower, blend);
    }

    private Tensor? PenaltyOfGate(Tensor[] shared) => junctions[0].Penalty(shared[start]);

    private void RequireWhole(Tensor[] shared)
    {
        ArgumentNullException.ThrowIfNull(shared);
        if (shared.Length != sharedCount)
        {
            throw new ArgumentException(
                $"A branch reads all {sharedCount} tensors of the TaskSharing that made it, but got {shared.Length}. " +
                "Pass that trunk's result on as it is.");
        }
    }
}
