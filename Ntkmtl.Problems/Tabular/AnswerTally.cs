using Ntkmtl.Training.Comparing;
using Ntkmtl.Training.Metrics;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Tabular;

/// <summary>Gathers all metrics of each target from batches of answers.</summary>
internal sealed class AnswerTally(IReadOnlyList<TargetEncoding> targets)
{
    private readonly IMetricAccumulator[] main = [.. targets.Select(target => target.Measure())];
    private readonly IFurtherAccumulator[] further = [.. targets.Select(TargetMeasure.For)];

    public void Add(int task, Tensor output, Tensor labels)
    {
        main[task].Add(output, labels);
        further[task].Add(output, labels);
    }

    public TaskResult[] Results()
    {
        TaskResult[] results = TaskResult.From([.. targets.Select(target => target.Task())], main.Select(each => each.Values()));
        return [.. results.Zip(further, (result, more) => result.With(more.Further()))];
    }
}
