using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>
/// ExcessMTL: moves weight to the tasks that are furthest from their best loss, as estimated from their gradients.
/// </summary>
[Method(
    "excessmtl", "favours the tasks with the largest excess risk", "k passes, 4k gradients in memory", "He et al., ICML 2024")]
public sealed class ExcessMtlWeighter : TaskWeighter
{
    /// <summary>The step size of the weights.</summary>
    [Option("eta", "step size of the weights")]
    public double Eta { get; init => field = Require.NotNegative(value, "eta"); } = 0.01;

    /// <inheritdoc/>
    protected override TaskWeights Weigh(TaskStep batch)
    {
        Tensor jacobian = batch.Jacobian();
        using Scalar one = 1, epsilon = 1e-7;
        double[] first = State.Vector("first", batch.TaskCount);
        Tensor squares = RowHistory.Update(State, batch, (rows, visits) =>
        {
            // Risks from before the history started again are on another scale.
            foreach (var (i, task) in batch.Tasks.Index())
            {
                first[task] = visits[i] == 1 ? 0 : first[task];
            }

            return rows.addcmul(jacobian, jacobian, one);
        });

        double[] risks = squares.add(epsilon, one).rsqrt_().mul_(jacobian).mul_(jacobian).sum([1]).ToDoubles();
        double[] exponents = new double[risks.Length];
        foreach (var (i, task) in batch.Tasks.Index())
        {
            // A task's first risk that is not zero only sets its scale.
            exponents[i] = first[task] > 0 ? Eta * risks[i] / first[task] : 0;
            first[task] = first[task] > 0 ? first[task] : risks[i];
        }

        return TaskWeights.ForLosses(Shares.Tilt(State, batch, exponents));
    }
}
