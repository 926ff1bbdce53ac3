using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>
/// FAMO: moves weight to the tasks whose loss the optimiser's step lowered least. With an annotated model it runs each batch
/// again by itself; with hand-written losses, call <see cref="Update"/>.
/// </summary>
[Method("famo", "equalises the rates at which the losses fall", "1 pass and 1 forward pass", "Liu et al., NeurIPS 2023")]
public sealed class FamoWeighter : PositiveLossWeighter
{
    private const double Epsilon = 1e-8;

    /// <summary>The learning rate of the logits, which have their own Adam.</summary>
    [Option("lr", TaskAdam.RateHelp)]
    public double LearningRate { get; init => field = Require.Positive(value, "lr"); } = TaskAdam.DefaultRate;

    /// <summary>Pulls the logits towards 0.</summary>
    [Option("weight_decay", "pulls the method's logits towards 0")]
    public double WeightDecay { get; init => field = Require.NotNegative(value, "weight_decay"); } = 0.001;

    /// <inheritdoc/>
    public override MethodTraits Traits => new() { ReplaysBatch = true };

    private double[] Logits => State.Vector("xi", State.TaskCount);

    /// <summary>The positive losses of the step that awaits its outcome, and 0 for a task that was not in it.</summary>
    private double[] Before => State.Vector("before", State.TaskCount);

    private bool UpdateIsDue { get => State.Vector("due", 1)[0] != 0; set => State.Vector("due", 1)[0] = value ? 1 : 0; }

    /// <summary>
    /// Completes a step with hand-written losses. Call it after every <c>Backward</c>, once the optimiser has stepped.
    /// </summary>
    /// <param name="losses">
    /// Each task's loss on the same batch, evaluated again. After a micro-batch with no optimiser step, pass
    /// <see cref="StepReport.Losses"/>: unchanged losses teach the method nothing. Tasks that had no labels are ignored.
    /// </param>
    public void Update(IReadOnlyList<double> losses) => CompleteReplay(losses);

    private protected override TaskWeights Weigh(TaskStep step, double[] losses)
    {
        if (UpdateIsDue)
        {
            throw new InvalidOperationException(
                "famo cannot evaluate hand-written losses again by itself. After each optimiser step, compute the losses of " +
                "the same batch and pass them to FamoWeighter.Update.");
        }

        UpdateIsDue = !step.WillBeReplayed;
        step.ToAllTasks(losses).CopyTo(Before, 0);
        double[] logits = step.ToLabelledTasks(Logits);
        return TaskWeights.ForLosses(
            Simplex.Softmax(Vectors.Build(losses.Length, i => logits[i] - Math.Log(losses[i] + Epsilon))));
    }

    /// <inheritdoc/>
    protected override void OnReplay(IReadOnlyList<double> losses, bool givenByCaller)
    {
        int[] tasks = Awaited();
        int[] unusable = losses.Count == State.TaskCount ? Array.FindAll(tasks, task => !IsUsable(losses[task])) : tasks;
        if (unusable.Length > 0 && givenByCaller)
        {
            throw new ArithmeticException(
                $"losses[{unusable[0]}] is not finite, or is negative and needs the option {PositiveLosses.Option}.");
        }

        // Replayed losses that have gone bad are for the next step to report, with the task's name.
        if (unusable.Length == 0)
        {
            Learn(tasks, Array.ConvertAll(tasks, task => Fall(Before[task], losses[task])));
        }

        Array.Clear(Before);
        UpdateIsDue = false;
    }

    private double Fall(double before, double after) =>
        Math.Log(before + Epsilon) - Math.Log(Math.Max(after + LossOffset, PositiveLosses.Floor) + Epsilon);

    private void Learn(int[] tasks, double[] falls)
    {
        double[] logits = Logits;
        if (Array.TrueForAll(falls, fall => fall == 0))
        {
            return;
        }

        double[] shares = Simplex.Softmax(Array.ConvertAll(tasks, task => logits[task]));
        double mean = Vectors.Dot(shares, falls);
        double[] gradient = Vectors.Build(tasks.Length, i => (shares[i] * (falls[i] - mean)) + (WeightDecay * logits[tasks[i]]));
        TaskAdam.Step(State, logits, tasks, gradient, LearningRate);
    }

    private int[] Awaited() => [.. Before.Index().Where(entry => entry.Item > 0).Select(entry => entry.Index)];

    private bool IsUsable(double loss) => double.IsFinite(loss) && loss + LossOffset > -PositiveLosses.Floor;
}
