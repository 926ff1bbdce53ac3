using Ntkmtl.Analysis;
using Ntkmtl.Experiments.Runs;
using Ntkmtl.Experiments.Training;
using static TorchSharp.torch;

namespace Ntkmtl.Experiments.Reports;

/// <summary>
/// The tasks' eigenvalues on the probe batch, after this many steps of the run. NaN stands for no labels there.
/// </summary>
internal sealed record WatchedStep(int Step, double[] Eigenvalues);

/// <summary>Watches a run's eigenvalues on one fixed batch, so that their curves show the model and not the batches.</summary>
internal sealed class RunWatch(Problem problem, ITaskModel model, TrainingSettings settings, Device device)
{
    private readonly EigenvalueWatcher watcher = new() { Interval = settings.WatchEvery is > 0 ? settings.WatchEvery : null };
    private int[]? rows;

    /// <summary>The training rows in the order of epoch 0, which training, counting from 1, never uses.</summary>
    public static int[] ProbeOrder(Problem problem, TrainingSettings settings) =>
        new RandomStream(settings.Seed, Draw.Order).Permutation(problem.Count(Split.Training));

    /// <summary>The record with a measurement added, if one is due before the next step or the run is over.</summary>
    public RunRecord Observe(RunRecord run)
    {
        // Every epoch has as many steps as the first.
        int step = (run.History.Count == 0 ? 0 : run.History.Count * run.History[0].Steps) + run.Current.Steps;
        bool due = watcher.IsDue(step, problem.Tasks.Count) || run.History.Count == settings.Epochs;
        if (!due || settings.WatchEvery == 0 || run.Spec.Tasks.Count < problem.Tasks.Count)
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
}
