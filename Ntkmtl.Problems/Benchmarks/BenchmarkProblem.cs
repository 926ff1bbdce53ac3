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

    public sealed override double[][] PublishedBaseline(TrainingSettings settings) =>
        Departures(settings).ToArray() is { Length: > 0 } departures
            ? throw new InputException(
                $"{request.Path}: the paper's single-task row holds for the full benchmark only, and this run has " +
                $"{string.Join("; ", departures)}. Leave out --baseline paper, so that it trains baselines of its own.")
            : paper.SingleTask;

    protected virtual IEnumerable<string> Departures(TrainingSettings settings)
    {
        (string What, object Here, object There)[] facts =
        [
            ("splits of", string.Join('/', Enum.GetValues<Split>().Select(Count)), string.Join('/', paper.Counts)),
            ("--width", Width, BenchmarkRequest.PaperWidth),
            ("--epochs", settings.Epochs, Defaults.Epochs),
            ("--batch-size", settings.BatchSize, Defaults.BatchSize),
            ("--learning-rate", settings.LearningRate, Defaults.LearningRate),
            ("--schedule", $"{settings.Schedule.Kind}".ToLowerInvariant(), $"{Defaults.Schedule.Kind}".ToLowerInvariant()),
        ];
        return facts.Where(fact => !fact.Here.Equals(fact.There)).Select(fact => $"{fact.What} {fact.Here}, not {fact.There}");
    }
}
