using Ntkmtl.Binding;
using Ntkmtl.Differentiation;
using Ntkmtl.Sharding;
using Ntkmtl.Weighting;

namespace Ntkmtl;

public abstract partial class TaskWeighter
{
    private BatchReplay? replay;
    private Replica? replica;
    private int busy;

    /// <summary>Whether the method differentiates the heads' own graphs again, so that they must be kept.</summary>
    private protected virtual bool NeedsHeadGraphs => false;

    /// <summary>How many gradients on the shared parameters the method compares for each task, by inner products alone.</summary>
    private protected virtual int PassesPerTask => 0;

    /// <summary>Whether <see cref="OnReplay"/> should get each batch's losses again, after the optimiser's step.</summary>
    private protected virtual bool NeedsReplay => false;

    /// <summary>Whether reports carry eigenvalues. Such a method gives a task without labels λ = 0 and so weight 1.</summary>
    private protected virtual bool HasEigenvalues => false;

    /// <summary>
    /// Runs a model's batch and adds the balanced gradients to <c>.grad</c>, as the model's <c>Backward</c> does.
    /// </summary>
    public StepReport Backward(TaskBatch batch)
    {
        ArgumentNullException.ThrowIfNull(batch);
        return Guarded(() =>
        {
            batch.Split.Verify();
            SettleReplay();
            replay = NeedsReplay ? new BatchReplay(batch) : null;
            long steps = State.Steps;
            try
            {
                using var graph = ModelGraph.Run(batch, new StepNeeds(NeedsHeadGraphs, PassesPerTask), replica);
                return Step(graph);
            }
            finally
            {
                if (State.Steps == steps)
                {
                    DropReplay();
                }
            }
        });
    }

    /// <summary>
    /// Adds the balanced gradients of a hand-written model to <c>.grad</c>, in place of <c>loss.backward()</c>.
    /// </summary>
    /// <param name="losses">For each task, a scalar or a vector with a loss per row. An empty vector means no labels.</param>
    /// <param name="shared">The parameters that the tasks share. Every other leaf counts as a head.</param>
    public StepReport Backward(IReadOnlyList<Tensor> losses, IEnumerable<Parameter> shared) =>
        Backward(losses, shared, new StepOptions());

    /// <inheritdoc cref="Backward(IReadOnlyList{Tensor}, IEnumerable{Parameter})"/>
    /// <param name="losses">For each task, a scalar or a vector with a loss per row.</param>
    /// <param name="shared">The parameters that the tasks share.</param>
    /// <param name="representation">The tensor that all heads read.</param>
    public StepReport Backward(IReadOnlyList<Tensor> losses, IEnumerable<Parameter> shared, Tensor representation) =>
        Backward(losses, shared, new StepOptions { Representation = representation });

    /// <inheritdoc cref="Backward(IReadOnlyList{Tensor}, IEnumerable{Parameter})"/>
    /// <param name="losses">For each task, a scalar or a vector with a loss per row.</param>
    /// <param name="shared">The parameters that the tasks share.</param>
    /// <param name="options">What else is known about the model.</param>
    public StepReport Backward(IReadOnlyList<Tensor> losses, IEnumerable<Parameter> shared, StepOptions options)
    {
        ArgumentNullException.ThrowIfNull(losses);
        ArgumentNullException.ThrowIfNull(shared);
        ArgumentNullException.ThrowIfNull(options);
        return Guarded(() =>
        {
            if (NeedsHeadGraphs && (options.Representation is null || options.Heads is null))
            {
                throw new ArgumentException(
                    $"{this} differentiates each head twice, so with hand-written losses it needs StepOptions.Representation " +
                    "and StepOptions.Heads.");
            }

            SettleReplay();
            using var graph = HandwrittenGraph.From(losses, [.. shared], options, replica);
            return Step(graph);
        });
    }

    /// <summary>From now on a step's batch is the rows of all ranks together.</summary>
    internal void Distribute(Ranks ranks, nn.Module[] models) => replica = new Replica(ranks, models, State);

    /// <summary>Gets the previous batch's losses by task number, before the next step or a save.</summary>
    private protected virtual void OnReplay(IReadOnlyList<double> losses)
    {
    }

    /// <summary>Changes the state between steps, all or nothing, in place of the replay that may be pending.</summary>
    /// <param name="losses">The last batch's losses, as the caller has evaluated them again.</param>
    /// <param name="change">Gets them for the global batch.</param>
    private protected void CompleteStep(IReadOnlyList<double> losses, Action<IReadOnlyList<double>> change)
    {
        using var exclusive = Enter();
        using var transaction = State.Begin();
        change(replica?.MeanAgain(losses) ?? losses);
        transaction.Commit();
        DropReplay();
    }

    /// <summary>A method's own last factor on the shared gradient, from its norm; null for none.</summary>
    private protected virtual Func<double, double>? Rescaling(TaskStep step) => null;

    private static void RequireGradientMode()
    {
        if (!is_grad_enabled() || is_inference_mode_enabled())
        {
            throw new InvalidOperationException(
                "Backward was called under no_grad() or inference_mode(), where no task has a gradient.");
        }
    }

    /// <summary>Runs a step in a dispose scope of its own, and makes it fail on all ranks if it fails here.</summary>
    private StepReport Guarded(Func<StepReport> step)
    {
        using var exclusive = Enter();
        using var scope = NewDisposeScope();
        try
        {
            RequireGradientMode();
            return step();
        }
        catch (Exception error) when (replica is not null)
        {
            replica.Ranks.Fail(error);
            throw;
        }
    }

    private StepReport Step(TaskGraph graph)
    {
        var step = new TaskStep(graph, State.Steps);
        TaskWeights weights = TaskWeights.ForLosses([]);
        if (step.Tasks.Count > 0)
        {
            using var transaction = State.Begin();
            State.Tasks = step.TaskCount;
            weights = Weigh(step);
            weights = replica?.OfFirst(weights) ?? weights;
            step.Remark(weights.Note);
            WeightedGradient.Apply(step, weights, WithClipping(Rescaling(step)));
            State.Steps++;
            transaction.Commit();
        }

        bool[] labelled = new bool[step.TaskCount];
        Array.ForEach(graph.Present, task => labelled[task] = true);
        return new StepReport(
            graph.Names,
            labelled,
            graph.Losses,
            [.. step.ByTask(weights.Shared, absent: HasEigenvalues ? 1 : 0)
                .Zip(graph.Preferences, (weight, preference) => weight * preference)],
            HasEigenvalues ? step.ByTask(weights.Eigenvalues ?? []) : [],
            step.Remarks);
    }

    private Func<double, double>? WithClipping(Func<double, double>? own) => MaxNorm is not { } limit ? own : norm =>
    {
        double factor = own?.Invoke(norm) ?? 1;
        return factor * Gradients.ClipFactor(factor * norm, limit);
    };

    private void SettleReplay()
    {
        using BatchReplay? pending = replay;
        replay = null;
        if (pending is not null)
        {
            OnReplay(pending.Losses(replica));
        }
    }

    private void DropReplay()
    {
        replay?.Dispose();
        replay = null;
    }

    private Exclusive Enter()
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        return Interlocked.Exchange(ref busy, 1) == 0 ? new Exclusive(this)
            : throw new InvalidOperationException(
                "This weighter is in use by another call. Give each thread its own model and weighter.");
    }

    private readonly struct Exclusive(TaskWeighter owner) : IDisposable
    {
        public void Dispose() => Volatile.Write(ref owner.busy, 0);
    }
}
