using System.CommandLine;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Cli.Commands;

/// <summary>The options that override a problem's training settings.</summary>
internal sealed class TrainingFlags
{
    private readonly Option<int?> epochs =
        Flags.Whole("--epochs", "Passes over the training rows. [default for tables: 30]", 1, 1_000_000);
    private readonly Option<int?> batchSize = Flags.Whole(
        "--batch-size", "Rows in a step. [default for tables: 32 to 256, by their size]", 2, 1 << 24);

    private readonly Option<double?> learningRate =
        Flags.Positive("--learning-rate", "Adam's learning rate. [default for tables: 0.001]");
    private readonly Option<ScheduleKind?> schedule = Flags.Choice<ScheduleKind>(
        "--schedule", "How the learning rate falls. [default for tables: constant]");

    private readonly Option<Precision?> precision = Flags.Choice<Precision>(
        "--precision", "bfloat16 trains faster on a processor with its instructions. [default: float32]");

    private readonly Option<long?> seed =
        Flags.Whole("--seed", "Draws the split, the weights and the batches. [default: 0]", 0, long.MaxValue / 2);

    private readonly Option<int?> watchEvery = Flags.Whole(
        "--watch-every", "Steps between looks at the eigenvalues; 0 for none. [default: 20 × (tasks + 1)]", 0, int.MaxValue);

    public IEnumerable<Option> All => [epochs, batchSize, learningRate, schedule, precision, seed, watchEvery];

    public long Seed(ParseResult parsed) => parsed.GetValue(seed) ?? 0;

    public TrainingSettings Read(ParseResult parsed, TrainingSettings defaults) => defaults with
    {
        Epochs = parsed.GetValue(epochs) ?? defaults.Epochs,
        BatchSize = parsed.GetValue(batchSize) ?? defaults.BatchSize,
        LearningRate = parsed.GetValue(learningRate) ?? defaults.LearningRate,
        Schedule = parsed.GetValue(schedule) is { } kind && kind != defaults.Schedule.Kind
            ? new Schedule(kind)
            : defaults.Schedule,
        Precision = parsed.GetValue(precision) ?? defaults.Precision,
        Seed = Seed(parsed),
        WatchEvery = parsed.GetValue(watchEvery),
    };
}
