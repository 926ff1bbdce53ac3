using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>The hybrid IMTL: learns a scale for each loss, then applies <c>imtl-g</c>.</summary>
[Method("imtl", "learns a scale for each loss, then applies imtl-g", Cost, "Liu et al., ICLR 2021")]
public sealed class ImtlWeighter : GramWeighter
{
    /// <summary>The learning rate of the log-scales, which have their own Adam.</summary>
    [Option("lr", TaskAdam.RateHelp)]
    public double LearningRate { get; init => field = Require.Positive(value, "lr"); } = TaskAdam.DefaultRate;

    /// <inheritdoc cref="PositiveLossWeighter.LossOffset"/>
    [Option(PositiveLosses.Option, PositiveLosses.Help)]
    public double LossOffset { get; init => field = Require.NotNegative(value, PositiveLosses.Option); }

    /// <inheritdoc/>
    protected internal override Solution Solve(GramMatrix gram)
    {
        double[] logScales = State.Vector("s", gram.TaskCount);
        return ImtlGWeighter.Impartial(gram, Array.ConvertAll(gram.Tasks, task => Math.Exp(logScales[task])));
    }

    /// <inheritdoc/>
    protected override TaskWeights Refresh(TaskStep batch)
    {
        double[] losses = PositiveLosses.Of(batch, LossOffset), logScales = State.Vector("s", batch.TaskCount);
        double[] scales = Array.ConvertAll(batch.ToLabelledTasks(logScales), Math.Exp);
        TaskWeights weights = base.Refresh(batch) with { Heads = scales };
        TaskAdam.Step(
            State, logScales, batch.Tasks, Vectors.Build(losses.Length, i => (scales[i] * losses[i]) - 1), LearningRate);
        return weights;
    }
}
