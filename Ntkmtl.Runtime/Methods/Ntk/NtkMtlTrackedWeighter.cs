using Ntkmtl.Differentiation;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>
/// NTKMTL at a cost that does not grow with the number of tasks. Each eigenvalue is estimated at the representation and
/// multiplied by the task's gain, and the gains are kept current by measuring a few true eigenvalues on each step.
/// </summary>
[Method("ntkmtl-tracked", "estimates ntkmtl's eigenvalues at the representation, with tracked gains",
    "at most 2 passes", "this library")]
public sealed class NtkMtlTrackedWeighter() : NtkWeighter(parts: 1)
{
    /// <summary>
    /// The shares of a measurement's surprise that go to its own log gain, and to all, since the trunk changes for all.
    /// </summary>
    private const double OwnRate = 0.4, CommonRate = 0.15;

    /// <summary>Gains change slowly, so by default a task is measured no more often than this many steps apart.</summary>
    private const double RestingSteps = 6;

    /// <summary>
    /// How many tasks are measured per step, in turn; 0.5 is one on every other step, and with all tasks the method is
    /// <c>ntkmtl</c>. By default it is 1, or k/6 with fewer than six tasks.
    /// </summary>
    [Option("measure", "tasks whose true eigenvalue is measured per step; unless set, 1, or k/6 below six tasks")]
    public double? Measure { get; init => field = value is null ? null : Require.Positive(value.Value, "measure"); }

    /// <inheritdoc/>
    public override MethodNeeds Needs => MethodNeeds.TaskGradients | MethodNeeds.Representation;

    private protected override TaskWeights Refresh(TaskStep step)
    {
        // A log gain is NaN until measured, and -∞ while the task does not reach a trainable part of the trunk.
        double[] logGains = State.Vector("log_gain", step.TaskCount, double.NaN),
            lastMeasured = State.Vector("measured", step.TaskCount);
        double[] proxies = step.ByTask(RepresentationStatistics.KernelNorms(step.Graph));
        double floor = Floor(step);
        int[] active = [.. step.Tasks.Where(task => proxies[task] > floor).OrderBy(task => lastMeasured[task])];

        double[] measured = new double[step.TaskCount];
        Array.Fill(measured, double.NaN);
        double budget = Budget(step);
        int[] due = [.. active.Where((task, place) => place < budget || double.IsNaN(logGains[task]))];
        foreach (int task in due)
        {
            using var scope = NewDisposeScope();
            measured[task] = ParameterStatistics.Measure(step.Graph, task, Parts).Eigenvalue;
            lastMeasured[task] = step.Index + 1;
        }

        Update(logGains, due, task =>
            measured[task] > floor ? Math.Log(measured[task] / proxies[task]) : double.NegativeInfinity);
        double[] eigenvalues = new double[step.TaskCount];
        foreach (int task in active)
        {
            eigenvalues[task] = double.IsNaN(measured[task]) ? proxies[task] * Math.Exp(logGains[task]) : measured[task];
        }

        eigenvalues = step.OfPresent(eigenvalues);
        return TaskWeights.ForTrunk(Weights(step, eigenvalues)) with { Eigenvalues = eigenvalues };
    }

    /// <summary>The whole measurements that are due; the fraction left over carries to the next step.</summary>
    private double Budget(TaskStep step)
    {
        double[] credit = State.Vector("credit", 1);
        credit[0] += Measure ?? Math.Min(1, step.TaskCount / RestingSteps);
        double whole = Math.Floor(credit[0]);
        credit[0] -= whole;
        return whole;
    }

    private static void Update(double[] logGains, int[] due, Func<int, double> observed)
    {
        double common =
            CommonRate * due.Select(task => observed(task) - logGains[task]).Where(double.IsFinite).DefaultIfEmpty().Average();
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
