using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>Uncertainty weighting: learns a log-variance s for each task, and weights it by ½e^(−s).</summary>
[Method("uw", "learns each task's uncertainty", "1 pass", "Kendall, Gal and Cipolla, CVPR 2018")]
public sealed class UwWeighter : PositiveLossWeighter
{
    /// <summary>The learning rate of the log-variances, which have their own Adam.</summary>
    [Option("lr", TaskAdam.RateHelp)]
    public double LearningRate { get; init => field = Require.Positive(value, "lr"); } = TaskAdam.DefaultRate;

    private protected override TaskWeights Weigh(TaskStep step, double[] losses)
    {
        double[] logVariances = State.Vector("s", step.TaskCount);
        double[] weights = Array.ConvertAll(step.ToLabelledTasks(logVariances), s => 0.5 * Math.Exp(-s));
        TaskAdam.Step(
            State, logVariances, step.Tasks, Vectors.Build(losses.Length, i => 0.5 - (weights[i] * losses[i])), LearningRate);
        return TaskWeights.ForLosses(weights);
    }
}
