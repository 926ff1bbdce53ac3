using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>Dynamic weight average. It needs <see cref="TaskWeighter.EndEpoch"/>, and adapts from the third epoch.</summary>
[Method("dwa", "favours the tasks whose loss fell least in the last epoch", "1 pass", "Liu, Johns and Davison, CVPR 2019")]
public sealed class DwaWeighter : PositiveLossWeighter
{
    /// <summary>Higher values keep the weights closer to 1.</summary>
    [Option("temperature", "higher values keep the weights closer to 1")]
    public double Temperature { get; init => field = Require.Positive(value, "temperature"); } = 2;

    /// <summary>The most steps between two calls of <see cref="TaskWeighter.EndEpoch"/>; one more fails.</summary>
    [Option(Epochs.Option, Epochs.Help)]
    public int MaxEpochSteps { get; init => field = Require.AtLeast(value, 1, Epochs.Option); } = Epochs.DefaultPatience;

    /// <inheritdoc/>
    protected override void OnEpochEnd(IReadOnlyList<double>? scores)
    {
        foreach (var (task, mean) in Epochs.Close(State))
        {
            double[] previous = State.Vector("previous", State.TaskCount);
            Ratios()[task] = previous[task] > 0 ? mean / previous[task] : 1;
            previous[task] = mean;
        }
    }

    private protected override TaskWeights Weigh(TaskStep step, double[] losses)
    {
        Epochs.Record(State, step, losses, MaxEpochSteps);
        return TaskWeights.ForLosses(Simplex.Softmax(step.ToLabelledTasks(Ratios()).Times(1 / Temperature)).Times(losses.Length));
    }

    private double[] Ratios() => State.Vector("ratios", State.TaskCount, 1);
}
