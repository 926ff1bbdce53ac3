using System.Text.Json.Nodes;
using Ntkmtl.Training;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Problems.Benchmarks;

/// <summary>What the paper says of a benchmark.</summary>
/// <param name="Counts">The examples for training, validation and the test.</param>
/// <param name="Settings">How it trains.</param>
/// <param name="SingleTask">The single-task models' test metrics by task, in our units.</param>
internal sealed record PaperProtocol(int[] Counts, TrainingSettings Settings, double[][] SingleTask);

/// <summary>One of the paper's supervised benchmarks, at its full size or reduced.</summary>
internal abstract class BenchmarkProblem(BenchmarkRequest request, PaperProtocol paper, string digest) : SupervisedProblem
{
    public sealed override TrainingSettings Defaults => paper.Settings;

    public sealed override JsonObject Identity => Json.Object(new { request.Subset, Data = digest, request.Width });

    protected int Width => request.Width;

    public sealed override double[][] PublishedBaseline(TrainingSettings settings)
    {
        Message[] departures = [.. Departures(settings)];
        if (departures.Length > 0)
        {
            throw new InputException(
                $"{request.Path}: the paper's single-task row holds for the full benchmark only, and this run has " +
                $"{Message.Join("; ", departures)}. " +
                $"Leave out {RunSetting.PublishedBaseline}, so that it trains baselines of its own.");
        }

        return paper.SingleTask;
    }

    protected virtual IEnumerable<Message> Departures(TrainingSettings settings)
    {
        (object What, object Here, object There)[] facts =
        [
            ("splits of", string.Join('/', Enum.GetValues<Split>().Select(Count)), string.Join('/', paper.Counts)),
            (ProblemSetting.Width, Width, BenchmarkRequest.PaperWidth),
            (RunSetting.Epochs, settings.Epochs, Defaults.Epochs),
            (RunSetting.BatchSize, settings.BatchSize, Defaults.BatchSize),
            (RunSetting.LearningRate, settings.LearningRate, Defaults.LearningRate),
            (RunSetting.Schedule, Word(settings.Schedule), Word(Defaults.Schedule)),
        ];
        foreach (var (what, here, there) in facts.Where(fact => !fact.Here.Equals(fact.There)))
        {
            yield return $"{what} {here}, not {there}";
        }

        static string Word(Schedule schedule) => schedule.Kind.ToString().ToLowerInvariant();
    }
}
