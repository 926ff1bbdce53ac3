using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>GradNorm: learns weights that give each task a gradient norm in line with how little its loss has fallen.</summary>
[Method("gradnorm", "learns weights that give slower tasks longer gradients", "k + 1 passes", "Chen et al., ICML 2018")]
public sealed class GradNormWeighter : PeriodicWeighter
{
    private const double SmallestWeight = 1e-6;

    /// <summary>How strongly slower tasks are favoured; 0 aims at equal norms.</summary>
    [Option("alpha", "how strongly slower tasks are favoured; 0 aims at equal norms")]
    public double Alpha { get; init => field = Require.NotNegative(value, "alpha"); } = 1.5;

    /// <summary>The learning rate of the weights, which have their own Adam.</summary>
    [Option("lr", TaskAdam.RateHelp)]
    public double LearningRate { get; init => field = Require.Positive(value, "lr"); } = TaskAdam.DefaultRate;

    /// <inheritdoc cref="PositiveLossWeighter.LossOffset"/>
    [Option(PositiveLosses.Option, PositiveLosses.Help)]
    public double LossOffset { get; init => field = Require.NotNegative(value, PositiveLosses.Option); }

    /// <inheritdoc cref="GramWeighter.On"/>
    [Option("on", GradientSpaces.Help)]
    public GradientSpace On { get; init => field = Require.Defined(value, "on"); }

    /// <inheritdoc/>
    public override MethodNeeds Needs => On.Needs();

    /// <inheritdoc/>
    public override MethodTraits Traits => On.Traits();

    /// <inheritdoc/>
    protected override TaskWeights Refresh(TaskStep batch)
    {
        double[] rates = RelativeLosses(batch), norms = batch.GradientNorms(On);
        double[] all = State.Vector("w", batch.TaskCount, 1), weights = batch.ToLabelledTasks(all);
        double mean = Vectors.Dot(weights, norms) / norms.Length;
        double[] gradient = Vectors.Build(
            norms.Length, i => Math.Sign((weights[i] * norms[i]).CompareTo(mean * Math.Pow(rates[i], Alpha))) * norms[i]);
        TaskAdam.Step(State, all, batch.Tasks, gradient, LearningRate);

        double[] moved = Array.ConvertAll(batch.ToLabelledTasks(all), weight => Math.Max(weight, SmallestWeight));
        double rescale = weights.Sum() / moved.Sum();
        foreach (var (i, task) in batch.Tasks.Index())
        {
            all[task] = moved[i] * rescale;
        }

        return TaskWeights.ForLosses(weights);
    }

    /// <summary>Each loss over the task's first that was not zero, relative to the mean of these ratios.</summary>
    private double[] RelativeLosses(TaskStep step)
    {
        double[] ratios = PositiveLosses.Of(step, LossOffset), first = State.Vector("first", step.TaskCount);
        foreach (var (i, task) in step.Tasks.Index())
        {
            first[task] = first[task] > PositiveLosses.Floor ? first[task] : ratios[i];
            ratios[i] /= first[task];
        }

        return ratios.Times(1 / ratios.Average());
    }
}
