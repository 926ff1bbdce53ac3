using System.Globalization;
using Ntkmtl.Training.Comparing;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Training;

/// <summary>How far one training has come.</summary>
/// <param name="Run">Names the training, such as <c>ls, seed 0</c>.</param>
/// <param name="Epoch">The epoch in progress, counted from 1.</param>
/// <param name="Fraction">The share of the training that is done, from 0 to 1.</param>
public readonly record struct FitProgress(string Run, int Epoch, double Fraction);

/// <summary>A finished epoch.</summary>
public sealed class EpochResult
{
    internal EpochResult(string run, RunSpec spec, EpochRecord epoch)
    {
        Dictionary<string, double> ByTask(double[] values) => spec.Tasks.Select(task => task.Name).Zip(values).ToDictionary();
        (Run, Epoch, LearningRate) = (run, epoch.Epoch, epoch.LearningRate);
        (Losses, Weights) = (ByTask(epoch.Losses), ByTask(epoch.Weights));
        Validation = new MetricValues(TaskResult.From(spec.Tasks, epoch.Validation));
    }

    /// <summary>Names the training, such as <c>ls, seed 0</c>.</summary>
    public string Run { get; }

    /// <summary>Its number, counted from 1.</summary>
    public int Epoch { get; }

    /// <summary>The learning rate at its start.</summary>
    public double LearningRate { get; }

    /// <summary>Each task's mean training loss.</summary>
    public IReadOnlyDictionary<string, double> Losses { get; }

    /// <summary>Each task's mean weight.</summary>
    public IReadOnlyDictionary<string, double> Weights { get; }

    /// <summary>The metrics on the validation data.</summary>
    public MetricValues Validation { get; }

    /// <summary>The epoch in one line.</summary>
    public override string ToString()
    {
        string losses = string.Join(", ", Losses.Select(task => FormattableString.Invariant($"{task.Key} {task.Value:G4}")));
        string validation = Validation.Any(entry => !double.IsNaN(entry.Value)) ? $"; validation {Validation}" : "";
        return string.Create(CultureInfo.InvariantCulture, $"{Run}, epoch {Epoch}: loss {losses}{validation}");
    }
}

/// <summary>What <see cref="Trainer.Fit"/> gives.</summary>
/// <typeparam name="TModel">The model's class.</typeparam>
public sealed class FitResult<TModel>
{
    internal FitResult(TModel model, string name, RunRecord run)
    {
        (Model, BestEpoch, Notes) = (model, run.BestEpoch!.Value, [.. run.Notes]);
        History = [.. run.History.Select(epoch => new EpochResult(name, run.Spec, epoch))];
        Test = new MetricValues(TaskResult.From(run.Spec.Tasks, run.Test!));
    }

    /// <summary>The model that was given, in evaluation mode and with the weights of <see cref="BestEpoch"/>.</summary>
    public TModel Model { get; }

    /// <summary>The epoch that validation picked, counted from 1. Without validation data it is the last.</summary>
    public int BestEpoch { get; }

    /// <summary>That epoch's metrics on the test data.</summary>
    public MetricValues Test { get; }

    /// <summary>Every epoch, those before a resume too.</summary>
    public IReadOnlyList<EpochResult> History { get; }

    /// <summary>What the method said about its steps, such as a solver's fallback.</summary>
    public IReadOnlyList<string> Notes { get; }
}
