using Ntkmtl.Analysis;
using Ntkmtl.Training.Runs;
using static TorchSharp.torch;

namespace Ntkmtl.Training;

/// <summary>Watches a run's eigenvalues on one fixed batch, so that their curves show the model and not the batches.</summary>
internal sealed class RunWatch(NetworkProblem problem, ModelOnData model, TrainingSettings settings)
{
    private const int SmallNetwork = 100_000, FewestIntervals = 3;

    private readonly EigenvalueWatcher watcher = new() { Interval = settings.WatchEvery is > 0 ? settings.WatchEvery : null };

    /// <summary>A table's network or a small one is cheap to probe, however short its run is.</summary>
    public static bool IsCostlyToProbe(NetworkProblem problem, ModelOnData model) =>
        !problem.HasDenseTrunk && model.Module.parameters().Sum(parameter => parameter.numel()) > SmallNetwork;

    /// <summary>The record with a measurement added, if one is due before the next step or the run is over.</summary>
    public RunRecord Observe(RunRecord run)
    {
        if (settings.WatchEvery == 0 || run.Spec.Tasks.Count < problem.Tasks.Count)
        {
            return run;
        }

        int step = run.History.Sum(epoch => epoch.Steps) + run.Current.Steps;
        bool due = watcher.IsDue(step, problem.Tasks.Count) || run.IsOver;
        if (!due || IsTooShortToWatch())
        {
            return run;
        }

        using var scope = NewDisposeScope();

        // The trainer seeds every step anew, and sets the mode before it trains or evaluates.
        new RandomStream(settings.Seed, Draw.Step).SeedTorch();
        model.Module.train();
        try
        {
            var byTask = watcher.Measure(model.Probe(settings.BatchSize, settings.Seed)).Zip(model.DeclarationOrder)
                .OrderBy(entry => entry.Second);
            return run with { Watched = [.. run.Watched, new WatchedStep(step, [.. byTask.Select(entry => entry.First)])] };
        }
        catch (ArithmeticException)
        {
            // Whether the run has diverged is for its own steps to find.
            return run;
        }
    }

    /// <summary>Unasked, the first and last measurements must not take much of a large network's short run.</summary>
    private bool IsTooShortToWatch()
    {
        if (settings.WatchEvery is not null || !IsCostlyToProbe(problem, model))
        {
            return false;
        }

        int steps = int.CreateSaturating((long)settings.Epochs * problem.Count(Split.Training) / settings.BatchSize);
        IEnumerable<int> dueSteps = Enumerable.Range(1, steps).Where(step => watcher.IsDue(step, problem.Tasks.Count));
        return dueSteps.Take(FewestIntervals).Count() < FewestIntervals;
    }
}
