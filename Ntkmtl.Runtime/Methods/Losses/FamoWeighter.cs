using Ntkmtl.Differentiation;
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

    private protected override bool NeedsReplay => true;

    private double[] Logits => State.Vector("xi", State.Tasks);

    /// <summary>The positive losses of the step that awaits its outcome, and 0 for a task that was not in it.</summary>
    private double[] Before => State.Vector("before", State.Tasks);

    private bool UpdateIsDue { get => State.Vector("due", 1)[0] != 0; set => State.Vector("due", 1)[0] = value ? 1 : 0; }

    /// <summary>
    /// Completes a step with hand-written losses. Call it after every <c>Backward</c>, once the optimiser has stepped.
    /// </summary>
    /// <param name="losses">
    /// Each task's loss on the same batch, evaluated again. After a micro-batch with no optimiser step, pass
    /// <see cref="StepReport.Losses"/>: unchanged losses teach the method nothing. Tasks that had no labels are ignored.
    /// </param>
    public void Update(IReadOnlyList<double> losses)
    {
        ArgumentNullException.ThrowIfNull(losses);
        CompleteStep(losses, losses =>
        {
            if (losses.Count != State.Tasks)
            {
                throw new ArgumentException($"Update got {losses.Count} losses, but the last Backward had {State.Tasks} tasks.");
            }

            if (Array.FindIndex(Awaited(), task => !IsUsable(losses[task])) is var bad and >= 0)
            {
                throw new ArithmeticException(
                    $"losses[{Awaited()[bad]}] is not finite, or is negative and needs the option {PositiveLosses.Option}.");
            }

            OnReplay(losses);
        });
    }

    private protected override TaskWeights Weigh(TaskStep step, double[] losses)
    {
        if (UpdateIsDue)
        {
            throw new InvalidOperationException(
                "famo cannot evaluate hand-written losses again by itself. After each optimiser step, compute the losses of " +
                "the same batch and pass them to FamoWeighter.Update.");
        }

        UpdateIsDue = step.Graph is HandwrittenGraph;
        step.ByTask(losses).CopyTo(Before, 0);
        double[] logits = step.OfPresent(Logits);
        return TaskWeights.ForLosses(
            Simplex.Softmax(Vectors.Build(losses.Length, i => logits[i] - Math.Log(losses[i] + Epsilon))));
    }

    private protected override void OnReplay(IReadOnlyList<double> losses)
    {
        int[] tasks = Awaited();
        double[] before = Before, logits = Logits;

        // Losses that have gone bad are for the next step to report, with the task's name.
        if (losses.Count == before.Length && Array.TrueForAll(tasks, task => IsUsable(losses[task])))
        {
            double[] falls = Array.ConvertAll(tasks, task =>
                Math.Log(before[task] + Epsilon) - Math.Log(Math.Max(losses[task] + LossOffset, PositiveLosses.Floor) + Epsilon));
            if (Array.Exists(falls, fall => fall != 0))
            {
                double[] shares = Simplex.Softmax(Array.ConvertAll(tasks, task => logits[task]));
                double mean = Vectors.Dot(shares, falls);
                double[] gradient = Vectors.Build(
                    tasks.Length, i => (shares[i] * (falls[i] - mean)) + (WeightDecay * logits[tasks[i]]));
                TaskAdam.Step(State, logits, tasks, gradient, LearningRate);
            }
        }

        Array.Clear(before);
        UpdateIsDue = false;
    }

    private int[] Awaited() => [.. Before.Index().Where(entry => entry.Item > 0).Select(entry => entry.Index)];

    private bool IsUsable(double loss) => double.IsFinite(loss) && loss + LossOffset > -PositiveLosses.Floor;
}
