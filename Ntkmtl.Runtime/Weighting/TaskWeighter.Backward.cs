using System.Runtime.InteropServices;
using Ntkmtl.Binding;
using Ntkmtl.Collectives;
using Ntkmtl.Differentiation;
using Ntkmtl.Numerics;
using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl;

public abstract partial class TaskWeighter
{
    private Replica replica = Replica.Alone;
    private int busy;

    /// <summary>
    /// Runs a model's batch and adds the balanced gradients to <c>.grad</c>, as the model's <c>Backward</c> does.
    /// </summary>
    public StepReport Backward(TaskBatch batch)
    {
        ArgumentNullException.ThrowIfNull(batch);
        return Guarded(() =>
        {
            BoundBatch bound = batch.Bound;
            MethodTraits traits = Traits;
            bound.Verify();
            SettleReplay();
            if (traits.ReplaysBatch)
            {
                RecordReplay(bound);
            }

            long steps = State.Steps;
            try
            {
                var needs = new StepNeeds(traits.DifferentiatesHeadsTwice, traits.PassesPerTask)
                {
                    SingleTasks = traits.MeasuresSingleTasks,
                };
                using TaskGraph graph = ModelGraph.Run(bound, needs, replica);
                replay?.OriginalLosses = graph.OwnTotals.Losses;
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

    /// <summary>Adds the balanced gradients of a hand-written model, whose representation a method may measure at.</summary>
    /// <param name="losses">For each task, a scalar or a vector with a loss per row.</param>
    /// <param name="shared">The parameters that the tasks share.</param>
    /// <param name="representation">The tensor that all heads read.</param>
    public StepReport Backward(IReadOnlyList<Tensor> losses, IEnumerable<Parameter> shared, Tensor representation) =>
        Backward(losses, shared, new StepOptions { Representation = representation });

    /// <summary>Adds the balanced gradients of a hand-written model, with its heads, names or preferences.</summary>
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
            if (Traits.DifferentiatesHeadsTwice && (options.Representation is null || options.Heads is null))
            {
                throw new ArgumentException(
                    $"{this} differentiates each head twice, so with hand-written losses it needs StepOptions.Representation " +
                    "and StepOptions.Heads.");
            }

            SettleReplay();
            using TaskGraph graph = HandwrittenGraph.Build(new HandwrittenLosses(losses, shared, options), replica);
            return Step(graph);
        });
    }

    /// <summary>From now on a step's batch is the rows of all ranks together.</summary>
    internal void Distribute(Ranks ranks, nn.Module[] models) => replica = new RankReplica(ranks, models, () =>
        FormattableString.Invariant(
            $"step {State.Steps} and epoch {State.Epochs} of the method, with random state {State.Contents.Random}"));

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
        catch (Exception error)
        {
            replica.Ranks.Fail(error);
            throw;
        }
    }

    private StepReport Step(TaskGraph graph)
    {
        if (AutocastSwitch.IsOn && PrecisionNotes.Slowness(graph.Groups.FirstOrDefault()?.Losses.Totals.device_type) is { } note)
        {
            graph.AddNote(note);
        }

        // Only the forward pass is the network's. Statistics and the method's own arithmetic keep their precision.
        using var fullPrecision = AutocastSwitch.During(false);
        var step = new TaskStep(graph, State.Steps) { WillBeReplayed = replay is not null };
        TaskWeights weights = TaskWeights.ForLosses([]);
        if (step.Tasks.Count > 0)
        {
            using var transaction = State.Begin();
            State.TaskCount = step.TaskCount;
            weights = FromRankZero(Weigh(step));
            WeightedGradient.Apply(graph, step, weights, MaxNorm);
            State.Steps++;
            transaction.Commit();
        }

        return Report(graph, step, weights);
    }

    /// <summary>Rank 0's weights, so that even a method with random numbers of its own makes one decision.</summary>
    private TaskWeights FromRankZero(TaskWeights weights)
    {
        double[] both = [.. weights.Shared, .. weights.Heads];
        replica.Ranks.Broadcast(MemoryMarshal.AsBytes(both.AsSpan()));
        return weights with { Shared = both[..weights.Shared.Count], Heads = both[weights.Shared.Count..] };
    }

    private StepReport Report(TaskGraph graph, TaskStep step, TaskWeights weights)
    {
        if (weights.Note is { } text)
        {
            step.AddNote(NoteKind.Other, text);
        }

        if (replayDiffers)
        {
            graph.AddNote(ReplayDiffers);
        }

        bool[] labelled = new bool[step.TaskCount];
        Array.ForEach(graph.Present, task => labelled[task] = true);
        bool hasEigenvalues = Traits.ReportsEigenvalues;
        double[] eigenvalues = hasEigenvalues ? step.ToAllTasks(weights.Eigenvalues ?? new double[step.Tasks.Count]) : [];
        double[] factors = step.ToAllTasks(weights.Shared, absent: hasEigenvalues ? 1 : 0);
        double[] withPreferences = Vectors.Build(factors.Length, task => factors[task] * graph.Preferences[task]);
        return new StepReport(graph.Names, labelled, graph.Losses, withPreferences, eigenvalues, [.. graph.Notes]);
    }

    private Exclusive Enter()
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        if (Interlocked.Exchange(ref busy, 1) != 0)
        {
            throw new InvalidOperationException(
                "This weighter is in use by another call. Give each thread its own model and weighter.");
        }

        return new Exclusive(this);
    }

    private readonly struct Exclusive(TaskWeighter owner) : IDisposable
    {
        public void Dispose() => Volatile.Write(ref owner.busy, 0);
    }
}
