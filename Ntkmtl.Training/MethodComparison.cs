using Ntkmtl.Training.Comparing;
using Ntkmtl.Training.Metrics;

namespace Ntkmtl.Training;

/// <summary>What <see cref="Trainer.Compare"/> gives.</summary>
public sealed class MethodComparison
{
    internal MethodComparison(ComparisonRuns runs, string? folder)
    {
        ComparisonResult summary = runs.Summarize();
        Results = [.. summary.Results.Select(result => new MethodScore(result, runs, summary, folder))];
        SingleTask = new MetricValues(summary.SingleTask?.Tasks ?? []);
        SingleTaskLearningRates = runs.Seeds[0].Baselines.OfType<Runs.RunRecord>()
            .ToDictionary(run => run.Spec.Tasks[0].Name, run => run.Spec.Settings.LearningRate);
        Diverged = summary.Failed.ToDictionary(run => run.Method, run => run.Error);
    }

    /// <summary>The methods that finished on all seeds, in the order in which they were given.</summary>
    public IReadOnlyList<MethodScore> Results { get; }

    /// <summary>The single-task models' test metrics, as means over the seeds. An objective has no such model.</summary>
    public MetricValues SingleTask { get; }

    /// <summary>The learning rate of each task's single-task model.</summary>
    public IReadOnlyDictionary<string, double> SingleTaskLearningRates { get; }

    /// <summary>
    /// The other methods, each with its error. They are left out, so that their lucky seeds do not stand for them.
    /// </summary>
    public IReadOnlyDictionary<string, string> Diverged { get; }

    /// <summary>A line for each method.</summary>
    public override string ToString() => string.Join(
        Environment.NewLine,
        Results.Select(result => result.ToString()).Concat(Diverged.Select(method => $"{method.Key} diverged. {method.Value}")));
}

/// <summary>One method of a comparison, over all seeds.</summary>
public sealed class MethodScore
{
    internal MethodScore(MethodResult result, ComparisonRuns runs, ComparisonResult summary, string? folder)
    {
        (Method, DeltaM, DeltaMStandardError, Notes) = (result.Method, result.DeltaM, result.DeltaMStandardError, result.Notes);
        Test = new MetricValues(result.Tasks);
        LearningRate = runs.Seeds[0].Methods[Method].Spec.Settings.LearningRate;
        Folder = folder is null ? null : runs.MethodFolder(folder, Method);
        TiedWith = [.. summary.Results.Where(other => other.Method != Method && IsTied(other)).Select(other => other.Method)];

        bool IsTied(MethodResult other) => !Scores.TellsApart(BySeed(result), BySeed(other));

        // Without single-task models there is no Δm%, and the score that picks epochs stands in for it.
        IEnumerable<double> BySeed(MethodResult method) => summary.SingleTask is not null
            ? method.DeltaMBySeed
            : runs.Seeds.Select(seed => Scores.Validation(
                [.. runs.Tasks.SelectMany(task => task.Metrics)], [.. seed.Methods[method.Method].Test!.SelectMany(own => own)]));
    }

    /// <summary>The method, as it was given.</summary>
    public string Method { get; }

    /// <summary>
    /// Δm%: by how many percent the test metrics are worse than those of single-task models, on average. Below 0, sharing helps.
    /// It is NaN for a model that has only objectives.
    /// </summary>
    public double DeltaM { get; }

    /// <summary>The standard error of <see cref="DeltaM"/> over the seeds, or NaN with one seed.</summary>
    public double DeltaMStandardError { get; }

    /// <summary>The methods that these seeds cannot tell from this one, by a paired t-test at the 5% level.</summary>
    public IReadOnlyList<string> TiedWith { get; }

    /// <summary>The learning rate, which validation picked if there were several.</summary>
    public double LearningRate { get; }

    /// <summary>The test metrics, as means over the seeds.</summary>
    public MetricValues Test { get; }

    /// <summary>The folder of the first seed's run, for <see cref="Trainer.LoadBest"/>, or null if nothing was written.</summary>
    public string? Folder { get; }

    /// <summary>What the method said about its steps, such as a solver's fallback.</summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>The result in one line.</summary>
    public override string ToString()
    {
        string error = double.IsNaN(DeltaMStandardError) ? "" : FormattableString.Invariant($" ± {DeltaMStandardError:F2}");
        string result = double.IsNaN(DeltaM) ? Test.ToString() : FormattableString.Invariant($"Δm% {DeltaM:F2}{error}");
        string ties = TiedWith.Count == 0 ? "" : $"; the seeds cannot tell it from {string.Join(" or ", TiedWith)}";
        return FormattableString.Invariant($"{Method}: {result} at learning rate {LearningRate}{ties}");
    }
}
