using Ntkmtl;

namespace CustomMethod;

/// <summary>Divides each loss by a moving average of the norm of its gradient at the representation.</summary>
internal sealed class RunningScaleWeighter(double memory = 0.9) : TaskWeighter
{
    public override MethodNeeds Needs => MethodNeeds.Representation;

    protected override TaskWeights Weigh(TaskStep batch)
    {
        // Lasting state is indexed by task number; the step's lists cover only the tasks that have labels.
        double[] averages = State.Vector("norms", batch.TaskCount);
        double[] norms = batch.GradientNorms(GradientSpace.Representation), weights = new double[norms.Length];
        foreach (var (i, task) in batch.Tasks.Index())
        {
            averages[task] = averages[task] == 0 ? norms[i] : (memory * averages[task]) + ((1 - memory) * norms[i]);
            weights[i] = averages[task] > 0 ? 1 / averages[task] : 1;
        }

        return TaskWeights.ForLosses(weights);
    }
}
