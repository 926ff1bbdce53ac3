using Ntkmtl.Binding;
using Ntkmtl.Differentiation;

namespace Ntkmtl;

public abstract partial class TaskWeighter
{
    private static readonly StepNote ReplayDiffers = new(
        NoteKind.ReplayDiffers,
        "This method evaluates each batch again after the optimiser's step, but the losses read something that has changed by " +
        "then, such as a static field, a closure or a tensor overwritten in place. Its weights are misled by that. Pass such " +
        "values in Targets, or assign them to a field of the model.");

    private BatchReplay? replay;

    /// <summary>Whether the latest audit found that a replay is not the batch that the step saw.</summary>
    private bool replayDiffers;

    /// <summary>
    /// Completes a step with hand-written losses, for a method with <see cref="MethodTraits.ReplaysBatch"/>. Call it after every
    /// <c>Backward</c>, once the optimiser has stepped.
    /// </summary>
    /// <param name="losses">Each task's loss on the same batch, evaluated again.</param>
    public void CompleteReplay(IReadOnlyList<double> losses)
    {
        ArgumentNullException.ThrowIfNull(losses);
        using var exclusive = Enter();
        IReadOnlyList<double> global = replica.MeanAgain(losses);
        if (global.Count != State.TaskCount)
        {
            throw new ArgumentException(
                $"The update got {global.Count} losses, but the last Backward had {State.TaskCount} tasks.");
        }

        Replayed(global, givenByCaller: true);
        DropReplay();
    }

    /// <summary>Gets the previous batch's losses by task number, before the next step or a save.</summary>
    /// <param name="losses">The losses after the optimiser's step.</param>
    /// <param name="givenByCaller">
    /// Whether they come from <see cref="CompleteReplay"/>, whose caller can be told of bad ones.
    /// </param>
    protected virtual void OnReplay(IReadOnlyList<double> losses, bool givenByCaller)
    {
    }

    /// <summary>An audit costs a forward pass, so only steps 1, 2, 4, 8 and so on get one.</summary>
    private void RecordReplay(BoundBatch batch) => replay = new BatchReplay(batch, audited: long.IsPow2(State.Steps + 1));

    private void SettleReplay()
    {
        using BatchReplay? pending = replay;
        replay = null;
        if (pending is not null)
        {
            replayDiffers = pending.Reproduces() is { } reproduces ? !reproduces : replayDiffers;
            Replayed(replica.Mean(pending.Evaluate()), givenByCaller: false);
        }
    }

    private void Replayed(IReadOnlyList<double> losses, bool givenByCaller)
    {
        using var transaction = State.Begin();
        OnReplay(losses, givenByCaller);
        transaction.Commit();
    }

    private void DropReplay()
    {
        replay?.Dispose();
        replay = null;
    }
}
