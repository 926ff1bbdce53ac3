using Ntkmtl.Analysis;
using Ntkmtl.Training.Runs;
using static TorchSharp.torch;

namespace Ntkmtl.Training;

/// <summary>Watches a run's eigenvalues on one fixed batch, so that their curves show the model and not the batches.</summary>
internal sealed class RunWatch(SupervisedProblem problem, ITaskModel model, TrainingSettings settings, Device device)
{
    private const int SmallNetwork = 100_000, FewestIntervals = 3;

    private readonly EigenvalueWatcher watcher = new() { Interval = settings.WatchEvery is > 0 ? settings.WatchEvery : null };
    private int[]? rows;

    /// <summary>A table's network or a small one is cheap to probe, however short its run is.</summary>
    public static bool IsCostlyToProbe(SupervisedProblem problem, ITaskModel model) =>
        !problem.HasDenseTrunk && model.Module.parameters().Sum(parameter => parameter.numel()) > SmallNetwork;

    /// <summary>The training rows in the order of epoch 0, which training, counting from 1, never uses.</summary>
    public static int[] ProbeOrder(SupervisedProblem problem, TrainingSettings settings) =>
        new RandomStream(settings.Seed, Draw.Order).Permutation(problem.Count(Split.Training));

    /// <summary>The record with a measurement added, if one is due before the next step or the run is over.</summary>
    public RunRecord Observe(RunRecord run)
    {
        // Every epoch has as many steps as the first.
        int step = (run.History.Count == 0 ? 0 : run.History.Count * run.History[0].Steps) + run.Current.Steps;
        bool due = watcher.IsDue(step, problem.Tasks.Count) || run.History.Count == settings.Epochs;
        if (!due || settings.WatchEvery == 0 || run.Spec.Tasks.Count < problem.Tasks.Count || IsTooShortToWatch())
        {
            return run;
        }

        using var scope = NewDisposeScope();
        int[] tasks = [.. Enumerable.Range(0, problem.Tasks.Count)];
        rows ??= [.. ProbeOrder(problem, settings).Take(settings.BatchSize)];
        Batch batch = problem.Load(Split.Training, rows, augmentation: null).For(tasks, device);

        // The trainer seeds every step anew, and sets the mode before it trains or evaluates.
        new RandomStream(settings.Seed, Draw.Step).SeedTorch();
        model.Module.train();
        try
        {
            var byTask = watcher.Measure(model.Bind(batch)).Zip(model.DeclarationOrder ?? tasks).OrderBy(entry => entry.Second);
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
