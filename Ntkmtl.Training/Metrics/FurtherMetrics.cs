using static TorchSharp.torch;

namespace Ntkmtl.Training.Metrics;

/// <summary>What helps a reader judge a task's test result. It picks no epoch and enters no Δm%.</summary>
/// <param name="Others">More metrics of the model, by name.</param>
/// <param name="Constant">Every metric of a model that always gives the same answer.</param>
internal sealed record FurtherMetrics(IReadOnlyDictionary<string, double> Others, IReadOnlyDictionary<string, double> Constant)
{
    /// <summary>The mean over runs, or null if one of them has none.</summary>
    public static FurtherMetrics? Mean(IReadOnlyList<FurtherMetrics?> runs)
    {
        Dictionary<string, double> MeanOf(Func<FurtherMetrics, IReadOnlyDictionary<string, double>> part) =>
            part(runs[0]!).Keys.ToDictionary(name => name, name => Scores.Mean(runs.Select(run => part(run!)[name])));

        return runs.Contains(null) ? null : new FurtherMetrics(MeanOf(run => run.Others), MeanOf(run => run.Constant));
    }
}

/// <summary>Gathers one task's <see cref="FurtherMetrics"/> over the batches of a split. It keeps no tensors.</summary>
internal interface IFurtherAccumulator
{
    void Add(Tensor output, Tensor target);

    FurtherMetrics Further();
}
