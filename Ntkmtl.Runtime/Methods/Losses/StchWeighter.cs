using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>
/// Smooth Tchebycheff scalarisation. It needs <see cref="TaskWeighter.EndEpoch"/>, and is <c>si</c> during its warm-up.
/// </summary>
[Method("stch", "minimises a smooth maximum of the normalised losses", "1 pass", "Lin et al., ICML 2024")]
public sealed class StchWeighter : PositiveLossWeighter
{
    /// <summary>The smoothing: near 0, only the worst task counts.</summary>
    [Option("mu", "smoothing; near 0, only the worst task counts")]
    public double Mu { get; init => field = Require.Positive(value, "mu"); } = 1;

    /// <summary>The epochs before the losses are normalised, by their means in the last of them.</summary>
    [Option("warmup_epochs", "epochs of si; the last one's mean losses are the normalisers")]
    public int WarmupEpochs { get; init => field = Require.AtLeast(value, 1, "warmup_epochs"); } = 5;

    /// <summary>The most steps between two calls of <see cref="TaskWeighter.EndEpoch"/> in the warm-up; one more fails.</summary>
    [Option(Epochs.Option, Epochs.Help)]
    public int MaxEpochSteps { get; init => field = Require.AtLeast(value, 1, Epochs.Option); } = Epochs.DefaultPatience;

    private double[] Normalisers => State.Vector("nu", State.TaskCount);

    /// <inheritdoc/>
    protected override void OnEpochEnd(IReadOnlyList<double>? scores)
    {
        foreach (var (task, mean) in Epochs.Close(State))
        {
            Normalisers[task] = mean;
        }
    }

    private protected override TaskWeights Weigh(TaskStep step, double[] losses)
    {
        if (State.Epochs < WarmupEpochs)
        {
            Epochs.Record(State, step, losses, MaxEpochSteps);
            return TaskWeights.ForLosses(Array.ConvertAll(losses, loss => 1 / loss));
        }

        double[] normalisers = Normalisers, logits = new double[losses.Length];
        foreach (var (i, task) in step.Tasks.Index())
        {
            // A task that had no labels in the warm-up is measured against its first loss.
            normalisers[task] = normalisers[task] > 0 ? normalisers[task] : losses[i];
            logits[i] = Math.Log(losses[i] / normalisers[task]) / Mu;
        }

        double[] shares = Simplex.Softmax(logits);
        return TaskWeights.ForLosses(Vectors.Build(losses.Length, i => losses.Length * shares[i] / losses[i]));
    }
}
