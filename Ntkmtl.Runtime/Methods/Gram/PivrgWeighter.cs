using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>
/// PIVRG: <c>fairgrad</c> that favours the tasks with the worst scores. Pass these to <see cref="TaskWeighter.EndEpoch"/>.
/// </summary>
[Method("pivrg", "fairgrad that favours the tasks with the worst validation scores", Cost, "Qin, Wang and Yan, CVPR 2025")]
public sealed class PivrgWeighter : GramWeighter
{
    /// <summary>The largest ratio between two tasks' claims.</summary>
    [Option("bound", "largest ratio between two tasks' claims")]
    public double Bound { get; init => field = Require.That(value > 1, value, "bound", "above 1"); } = 2;

    /// <summary>The least temperature of the softmax over the scores.</summary>
    [Option("min_temperature", "least temperature of the softmax over the scores")]
    public double MinTemperature { get; init => field = Require.Positive(value, "min_temperature"); } = 10;

    /// <summary>The most steps before the first scores; one more fails.</summary>
    [Option(Epochs.Option, Epochs.Help)]
    public int MaxEpochSteps { get; init => field = Require.AtLeast(value, 1, Epochs.Option); } = Epochs.DefaultPatience;

    /// <inheritdoc/>
    public override MethodNeeds Needs => base.Needs | MethodNeeds.Scores;

    private double[] Reports => State.Vector("reports", 1);

    /// <inheritdoc/>
    protected internal override Solution Solve(GramMatrix gram)
    {
        double[] all = State.Vector("scores", gram.TaskCount), scores = Array.ConvertAll(gram.Tasks, task => all[task]);
        double temperature = Math.Max((scores.Max() - scores.Min()) / Math.Log(Bound), MinTemperature);
        return Bargaining.Solve(gram, alpha: 2, Simplex.Softmax(scores.Times(1 / temperature)).Times(gram.Count));
    }

    /// <inheritdoc/>
    protected override void OnEpochEnd(IReadOnlyList<double>? scores)
    {
        if (scores is not null)
        {
            scores.ToArray().CopyTo(State.Vector("scores", scores.Count), 0);
            Reports[0]++;
        }
    }

    /// <inheritdoc/>
    protected override TaskWeights OnEveryStep(TaskStep batch, TaskWeights weights)
    {
        if (Reports[0] == 0)
        {
            Epochs.AwaitFirst(batch, MaxEpochSteps, "EndEpoch(scores)");
        }

        return weights;
    }
}
