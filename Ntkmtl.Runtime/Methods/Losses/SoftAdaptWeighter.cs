using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>SoftAdapt: the softmax of the losses' recent slopes, so that the task which improves least gains.</summary>
[Method("softadapt", "favours the tasks whose loss has lately fallen least", "1 pass", "Heydari, Thompson and Mehmood, 2019")]
public sealed class SoftAdaptWeighter : TaskWeighter
{
    private const int LongestWindow = 10_000;

    /// <summary>The factor on the slopes. Above 0 the slowest task gains, and below 0 the fastest.</summary>
    [Option("beta", "factor on the slopes; above 0 the slowest task gains, and below 0 the fastest")]
    public double Beta { get; init => field = Require.That(true, value, "beta", "a finite number"); } = 0.1;

    /// <summary>How many of a task's latest losses give its slope and its mean.</summary>
    [Option("window", "how many of a task's latest losses give its slope")]
    public int Window
    {
        get;
        init => field = (int)Require.That(value is >= 2 and <= LongestWindow, value, "window", $"from 2 to {LongestWindow}");
    } = 5;

    /// <summary>Whether the slopes are divided by the sum of their sizes, so that the losses' common scale has no say.</summary>
    [Option("normalise", "divide the slopes by the sum of their sizes")]
    public bool Normalise { get; init; } = true;

    /// <summary>Whether each weight is also in proportion to the size of the task's mean loss.</summary>
    [Option("loss_weighted", "also weight each task by the size of its mean loss")]
    public bool LossWeighted { get; init; }

    /// <inheritdoc/>
    public override MethodNeeds Needs => MethodNeeds.None;

    /// <inheritdoc/>
    protected override TaskWeights Weigh(TaskStep batch)
    {
        double[][] windows = [.. batch.Tasks.Select((task, i) => Remember(batch, task, batch.Losses[i]))];
        double[] slopes = Array.ConvertAll(windows, window => (window[0] - window[^1]) / Math.Max(1, window.Length - 1));
        double total = slopes.Sum(Math.Abs);
        double unit = Normalise && total > 0 ? total : 1;
        double LogSize(int i) => LossWeighted ? Math.Log(Math.Max(Math.Abs(windows[i].Average()), PositiveLosses.Floor)) : 0;
        return TaskWeights.ForLosses(Simplex.Softmax(Vectors.Build(slopes.Length, i => (Beta * slopes[i] / unit) + LogSize(i))));
    }

    /// <summary>Adds a loss to the task's window, and returns the window with the newest first.</summary>
    private double[] Remember(TaskStep step, int task, double loss)
    {
        Span<double> window = State.Vector("losses", step.TaskCount * Window, double.NaN).AsSpan(task * Window, Window);
        window[..^1].CopyTo(window[1..]);
        window[0] = loss;
        return Array.FindAll(window.ToArray(), double.IsFinite);
    }
}
