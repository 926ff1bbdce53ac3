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

    /// <summary>
    /// The values that each row of a wider representation is folded to for the estimates, or null to keep all. With pictures, 512
    /// changes the estimates by a few per cent, and several ranks send far less.
    /// </summary>
    [Option("sketch", "values that a wide row of the representation is folded to, so that ranks send less; try 512")]
    public int? Sketch { get; init => field = value is null ? null : Require.AtLeast(value.Value, 1, "sketch"); }

    /// <inheritdoc/>
    public override MethodNeeds Needs => MethodNeeds.TaskGradients | MethodNeeds.Representation;

    /// <inheritdoc/>
    public override MethodTraits Traits => base.Traits with { MeasuresSingleTasks = true };

    /// <inheritdoc/>
    protected override TaskWeights Refresh(TaskStep batch)
    {
        double[] eigenvalues = batch.EigenvalueProxies(Sketch) is { } estimates
            ? batch.ToLabelledTasks(Track(batch, batch.ToAllTasks(estimates)))
            : batch.EigenvaluesForWeighting(Parts, Exponent);
        return TaskWeights.ForTrunk(Weights(batch, eigenvalues)) with { Eigenvalues = eigenvalues };
    }

    /// <inheritdoc/>
    protected override TaskWeights OnEveryStep(TaskStep batch, TaskWeights weights) => Scaled(batch, weights);

    /// <summary>Measures the tasks that are due, and multiplies the others' estimates by their gains. All is by task.</summary>
    private double[] Track(TaskStep step, double[] estimates)
    {
        // A log gain is NaN until measured, and -∞ while the task does not reach a trainable part of the trunk.
        double[] logGains = State.Vector("log_gain", step.TaskCount, double.NaN);
        double[] lastMeasured = State.Vector("measured", step.TaskCount);
        double floor = step.NegligibleEigenvalue;
        int[] active = [.. step.Tasks.Where(task => estimates[task] > floor).OrderBy(task => lastMeasured[task])];

        double budget = Budget(step);
        int[] due = [.. active.Where((task, place) => place < budget || double.IsNaN(logGains[task]))];
        double[] eigenvalues = new double[step.TaskCount];
        foreach (int task in due)
        {
            eigenvalues[task] = step.Eigenvalue(task, Parts);
            lastMeasured[task] = step.Index + 1;
        }

        double LogGain(int task) =>
            eigenvalues[task] > floor ? Math.Log(eigenvalues[task] / estimates[task]) : double.NegativeInfinity;
        Update(logGains, due, LogGain);
        foreach (int task in active.Except(due))
        {
            eigenvalues[task] = estimates[task] * Math.Exp(logGains[task]);
        }

        return eigenvalues;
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
