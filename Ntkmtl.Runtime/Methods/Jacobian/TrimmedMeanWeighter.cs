using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>For each parameter, drops the lowest and the highest of the tasks' derivatives and averages the others.</summary>
[Method("trimmed-mean", "averages each parameter's derivatives without the lowest and highest",
    "k passes, 5k gradients in memory", "Yin et al., ICML 2018")]
public sealed class TrimmedMeanWeighter : TaskWeighter
{
    /// <summary>How many derivatives are dropped at each end. By default it is 1, or 0 with fewer than three tasks.</summary>
    [Option("trim", "derivatives that are dropped at each end; unless set, 1, or 0 below three tasks")]
    public int? Trim { get; init => field = value is null ? null : Require.AtLeast(value.Value, 0, "trim"); }

    /// <inheritdoc/>
    protected override TaskWeights Weigh(TaskStep batch)
    {
        if (2L * Trim >= batch.TaskCount)
        {
            throw new ArgumentException(
                $"trimmed-mean needs at least {(2L * Trim) + 1} tasks, but there are {batch.TaskCount}. Lower 'trim'.");
        }

        int k = batch.Tasks.Count, wanted = Trim ?? 1;
        int trim = Math.Min(wanted, (k - 1) / 2);
        if (trim < wanted)
        {
            string cause = k < batch.TaskCount ? "Too few tasks have labels" : "The model has too few tasks";
            batch.AddNote(NoteKind.SolverFallback, $"{cause} to drop {wanted} at each end, so this step drops {trim}.");
        }

        TaskWeights weights = TaskWeights.ForTrunk(Vectors.Filled(k, 1.0 / (k - (2 * trim))));
        if (trim == 0)
        {
            return weights;
        }

        // The derivatives stay in their tasks' rows, so that preferences still reach the right ones.
        Tensor jacobian = batch.Jacobian();
        var (sorted, order) = jacobian.sort(dim: 0, stable: true);
        sorted.narrow(0, 0, trim).zero_();
        sorted.narrow(0, k - trim, trim).zero_();
        return weights with { Rows = jacobian.scatter(0, order, sorted) };
    }
}
