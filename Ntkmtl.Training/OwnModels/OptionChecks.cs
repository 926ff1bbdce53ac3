using Ntkmtl.Numerics;

namespace Ntkmtl.Training.OwnModels;

/// <summary>Refuses options that make no sense, whatever the model.</summary>
internal static class OptionChecks
{
    public static void Verify(FitOptions options)
    {
        Positive(options.Epochs, nameof(options.Epochs));
        Positive(options.BatchSize, nameof(options.BatchSize));
        Positive(options.LearningRate, nameof(options.LearningRate));
        Positive(options.Patience, nameof(options.Patience));
        Positive(options.BatchesPerUpdate, nameof(options.BatchesPerUpdate));
        Positive(options.MaxGradientNorm, nameof(options.MaxGradientNorm));
        Positive(options.Seeds, nameof(options.Seeds));
        Positive(options.Parallelism, nameof(options.Parallelism));
        Require(Enum.IsDefined(options.Precision), "Precision is Float32 or BFloat16.");
        Require(!AutocastSwitch.IsOn, "Precision sets the trainer's precision. Call it outside the Autocast scope.");
        Require(options.LearningRates is not null, "LearningRates is null.");
        foreach (double rate in options.LearningRates!)
        {
            Positive(rate, nameof(options.LearningRates));
        }

        Require(options.LearningRates.Distinct().Count() == options.LearningRates.Count, "LearningRates has a rate twice.");
        Require(
            options.Metrics?.All(metric => metric is { Task: not null, Name.Length: > 0, Measure: not null }) == true,
            "Metrics needs a task, a name and a function for each metric.");
        Require(options.Folder is null || !string.IsNullOrWhiteSpace(options.Folder), "Folder is empty. Null writes nothing.");
        Require(!options.Resume || !options.Overwrite, "Resume and FitOptions.Overwrite exclude each other.");
        Require(!options.Resume || options.Folder is not null, "Resume needs the Folder of the run to continue.");
    }

    public static void Require(bool holds, string otherwise)
    {
        if (!holds)
        {
            throw new InputException($"FitOptions.{otherwise}");
        }
    }

    private static void Positive(double? value, string name) => Require(
        value is null || (double.IsFinite(value.Value) && value > 0),
        FormattableString.Invariant($"{name} must be above 0, but is {value}."));
}
