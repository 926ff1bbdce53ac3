using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>
/// Relative loss balancing with random lookback: a moving average of weights that favour the losses which fell least in the
/// last step. Now and then it is replaced by weights from how little they have fallen since the start.
/// </summary>
[Method("relobralo", "favours the tasks whose loss fell least, with a random look back to the start", "1 pass",
    "Bischof and Kraus, 2021")]
public sealed class ReLoBRaLoWeighter : PositiveLossWeighter
{
    /// <summary>The share of a weight that comes from the past and not from the last step.</summary>
    [Option("alpha", "share of a weight that comes from the past and not from the last step")]
    public double Alpha { get; init => field = Require.Share(value, "alpha"); } = 0.999;

    /// <summary>Higher values keep the weights closer to 1.</summary>
    [Option("temperature", "higher values keep the weights closer to 1")]
    public double Temperature { get; init => field = Require.Positive(value, "temperature"); } = 1;

    /// <summary>The probability that a step does not look back to the start.</summary>
    [Option("rho", "probability that a step does not look back to the start")]
    public double Rho { get; init => field = Require.Share(value, "rho"); } = 0.999;

    private protected override TaskWeights Weigh(TaskStep step, double[] losses)
    {
        // A loss of 0 stands for none yet. As in the authors' code, a task's second step is its start.
        double[] previous = State.Vector("previous", step.TaskCount), start = State.Vector("start", step.TaskCount);
        double[] weights = State.Vector("w", step.TaskCount, 1);
        double[] recent = Balance(losses, step.ToLabelledTasks(previous));
        double[] past = State.NextDouble() < Rho ? step.ToLabelledTasks(weights) : Balance(losses, step.ToLabelledTasks(start));
        foreach (var (i, task) in step.Tasks.Index())
        {
            if (start[task] > 0)
            {
                weights[task] = (Alpha * past[i]) + ((1 - Alpha) * recent[i]);
            }
            else if (previous[task] > 0)
            {
                (weights[task], start[task]) = (recent[i], losses[i]);
            }

            previous[task] = losses[i];
        }

        return TaskWeights.ForLosses(step.ToLabelledTasks(weights));
    }

    private double[] Balance(double[] losses, double[] earlier)
    {
        double[] ratios = Vectors.Build(losses.Length, i => earlier[i] > 0 ? losses[i] / earlier[i] : 1);
        return Simplex.Softmax(ratios.Times(1 / Temperature)).Times(losses.Length);
    }
}
