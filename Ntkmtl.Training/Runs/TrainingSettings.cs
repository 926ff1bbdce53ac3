using System.Text.Json.Serialization;

namespace Ntkmtl.Training.Runs;

/// <summary>How a model is trained. Checkpoints store this, so a member added later needs a default.</summary>
internal sealed record TrainingSettings(int Epochs, int BatchSize, double LearningRate)
{
    public long Seed { get; init; }

    public Schedule Schedule { get; init; } = new(ScheduleKind.Constant);

    /// <summary>The SHA-256 of the weights that training started from, when the seed did not draw them.</summary>
    public string? InitialWeights { get; init; }

    /// <summary>The steps between measurements of the eigenvalues: 0 for none, or null for the watcher's default.</summary>
    public int? WatchEvery { get; init; }

    /// <summary>The batches whose gradients are averaged for a step of the optimiser, or null for one.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? BatchesPerUpdate { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? MaxGradientNorm { get; init; }

    /// <summary>That of the training steps. Validation and the test always run in the parameters' own.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public Precision Precision { get; init; }

    /// <summary>The epochs without gain that end a run. It is not stored, so a resume may be more patient.</summary>
    [JsonIgnore]
    public int? Patience { get; init; }
}

internal enum ScheduleKind
{
    Constant,
    Cosine,
    Step,
    Plateau,
}

/// <summary>The learning rate by epoch. Its whole state is the validation scores so far, which the run's history keeps.</summary>
/// <param name="Kind">The rule.</param>
/// <param name="Factor">What a step or a plateau multiplies the rate by.</param>
/// <param name="Epochs">The epochs between steps, or the epochs without gain that make a plateau.</param>
/// <param name="Floor">The rate that no rule goes below.</param>
internal sealed record Schedule(ScheduleKind Kind, double Factor = 0.5, int Epochs = 10, double Floor = 0)
{
    /// <summary>The rate for the epoch after those with these scores (lower is better, NaN is unknown).</summary>
    public double Rate(double initial, int totalEpochs, IReadOnlyList<double> scores)
    {
        double floor = Math.Min(Floor, initial);
        return Kind switch
        {
            ScheduleKind.Cosine => floor + ((initial - floor) * (1 + Math.Cos(Math.PI * scores.Count / totalEpochs)) / 2),
            ScheduleKind.Step => Math.Max(floor, initial * Math.Pow(Factor, scores.Count / Epochs)),
            ScheduleKind.Plateau => Math.Max(floor, initial * Math.Pow(Factor, Plateaus(scores))),
            _ => initial,
        };
    }

    private int Plateaus(IReadOnlyList<double> scores)
    {
        double best = double.PositiveInfinity;
        int plateaus = 0, withoutGain = 0;
        foreach (double score in scores.Where(score => !double.IsNaN(score)))
        {
            withoutGain = score < best ? 0 : withoutGain + 1;
            best = Math.Min(best, score);
            if (withoutGain == Epochs)
            {
                (plateaus, withoutGain) = (plateaus + 1, 0);
            }
        }

        return plateaus;
    }
}
