using Ntkmtl.Differentiation;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>
/// NTKMTL at a cost that does not grow with the number of tasks. Each eigenvalue is estimated at the representation and
/// multiplied by the task's gain, and the gains are kept current by measuring a few true eigenvalues on each step.
/// </summary>
[Method("ntkmtl-tracked", "estimates ntkmtl's eigenvalues at the representation, with tracked gains", "1 + measure·n passes", "this library")]
public sealed class NtkMtlTrackedWeighter() : NtkWeighter(parts: 1)
{
    /// <summary>The shares of a measurement's surprise that go to its own log gain, and to all, since the trunk changes for all.</summary>
    private const double OwnRate = 0.4, CommonRate = 0.15;

    /// <summary>How many tasks are measured on each step, in turn. With all of them the method is <c>ntkmtl</c>.</summary>
    [Option("measure", "tasks whose true eigenvalue is measured on each step")]
    public int Measure { get; init => field = Require.AtLeast(value, 1, "measure"); } = 1;

    private protected override TaskWeights Refresh(TaskStep step)
    {
        // A log gain is NaN until measured, and -∞ while the task does not reach a trainable part of the trunk.
        double[] logGains = State.Vector("log_gain", step.TaskCount, double.NaN), lastMeasured = State.Vector("measured", step.TaskCount);
        double[] proxies = step.ByTask(RepresentationStatistics.KernelNorms(step.Graph));
        double floor = Floor(step);
        int[] active = [.. step.Tasks.Where(task => proxies[task] > floor).OrderBy(task => lastMeasured[task])];

        double[] measured = new double[step.TaskCount];
        Array.Fill(measured, double.NaN);
        int[] due = [.. active.Where((task, place) => place < Measure || double.IsNaN(logGains[task]))];
        foreach (int task in due)
        {
            using var scope = NewDisposeScope();
            measured[task] = ParameterStatistics.Measure(step.Graph, task, Parts).Eigenvalue;
            lastMeasured[task] = step.Index + 1;
        }

        Update(logGains, due, task => measured[task] > floor ? Math.Log(measured[task] / proxies[task]) : double.NegativeInfinity);
        double[] eigenvalues = new double[step.TaskCount];
        foreach (int task in active)
        {
            eigenvalues[task] = double.IsNaN(measured[task]) ? proxies[task] * Math.Exp(logGains[task]) : measured[task];
        }

        eigenvalues = step.OfPresent(eigenvalues);
        return TaskWeights.ForTrunk(Weights(step, eigenvalues)) with { Eigenvalues = eigenvalues };
    }

    private static void Update(double[] logGains, int[] due, Func<int, double> observed)
    {
        double common = CommonRate * due.Select(task => observed(task) - logGains[task]).Where(double.IsFinite).DefaultIfEmpty().Average();
        for (int task = 0; task < logGains.Length; task++)
        {
            logGains[task] += common;
        }

        foreach (int task in due)
        {
            double surprise = observed(task) - logGains[task];
            logGains[task] = double.IsFinite(surprise) ? logGains[task] + (OwnRate * surprise) : observed(task);
        }
    }
}
