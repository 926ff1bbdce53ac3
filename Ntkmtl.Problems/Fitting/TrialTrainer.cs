using System.Collections.Concurrent;
using Ntkmtl.Training;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Problems.Fitting;

/// <summary>Trains networks side by side. Each is a run in a folder of its own, so it resumes as any run does.</summary>
internal sealed class TrialTrainer(FitData data, FitContext context, TimeSpan stopAt) : IDisposable
{
    private readonly CancellationTokenSource stop = CancellationTokenSource.CreateLinkedTokenSource(context.Cancellation);
    private readonly ConcurrentDictionary<string, bool> diverged = [];
    private volatile bool hasModel;

    public static string Folder(FitContext context) => Path.Combine(context.Folder, "networks-in-training");

    public static void DeleteNetworks(FitContext context)
    {
        if (Directory.Exists(Folder(context)))
        {
            Directory.Delete(Folder(context), recursive: true);
        }
    }

    /// <summary>Gives the trials their networks, and tells whether all were finished before anything stopped them.</summary>
    public bool Train(IReadOnlyList<Trial> trials)
    {
        // Fold by fold, so that trials which are cut short can still be compared on the same rows.
        var networks = trials.SelectMany(trial => Enumerable.Range(0, trial.Folds), (trial, fold) => (Trial: trial, Fold: fold))
            .OrderBy(network => network.Fold).ToList();
        double[] done = new double[networks.Count];
        void Advance(int index, double share)
        {
            EnforceLimit(networks[index].Fold);
            done[index] = share;
            context.Progress(done.Average());
        }

        Action Job((Trial Trial, int Fold) network, int index) =>
            () => Train(network.Trial, network.Fold, share => Advance(index, share));

        try
        {
            TorchProcess.RunAtOnce(networks.Select(Job), context.Workers);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // What each network has reached is in its folder.
        }

        foreach (Trial trial in trials)
        {
            IEnumerable<TrainedNetwork?> loaded = Enumerable.Range(0, trial.Folds).Select(fold => Load(trial, fold));
            trial.Networks.AddRange(loaded.TakeWhile(network => network is not null)!);
        }

        // Trials that an earlier command finished count, however little time this one has.
        return !stop.IsCancellationRequested || trials.All(trial => trial.FinishedFolds == trial.Folds);
    }

    /// <summary>Whether an earlier command began the trial of this number.</summary>
    public bool HasBegun(int trial) => Directory.Exists(FolderOf(trial, fold: 0));

    public void Dispose() => stop.Dispose();

    private string FolderOf(int trial, int fold) => Path.Combine(Folder(context), $"trial-{trial}-fold-{fold + 1}");

    private void EnforceLimit(int validatedFold)
    {
        // There is no model until a network of the first fold has been validated, so the limit waits for that.
        if (validatedFold > 0 && !hasModel)
        {
            return;
        }

        hasModel = true;
        TimeSpan left = stopAt - context.Elapsed;
        if (left > TimeSpan.Zero)
        {
            stop.CancelAfter(left);
        }
        else
        {
            // A timer needs a thread of the pool, which a busy process may not have for seconds.
            stop.Cancel();
        }
    }

    private void Train(Trial trial, int fold, Action<double> advance)
    {
        stop.Token.ThrowIfCancellationRequested();
        var problem = new FoldProblem(data, trial.Recipe, fold);
        long seed = new RandomStream(context.Seed, Draw.Weights, trial.Number, fold).Next(int.MaxValue);
        var request = new RunRequest(FolderOf(trial.Number, fold), trial.Recipe.Method, problem.Defaults with { Seed = seed });
        try
        {
            TrainingRun.Train(problem, request, new RunContext
            {
                Existing = ExistingRun.Resume,
                Cancellation = stop.Token,
                EpochEnded = run => advance((double)FoldProblem.StepsUntil(run.History.Count, trial.Recipe) / trial.Recipe.Steps),
            });
            advance(1);
        }
        catch (ArithmeticException error)
        {
            diverged[FolderOf(trial.Number, fold)] = true;
            context.Note($"warning: a network of the recipe '{trial.Recipe.Name}' diverged and is left out. {error.Message}");
        }
    }

    private TrainedNetwork? Load(Trial trial, int fold)
    {
        string folder = FolderOf(trial.Number, fold);
        if (diverged.ContainsKey(folder) || !File.Exists(Path.Combine(folder, RunFolder.CheckpointFile)))
        {
            return null;
        }

        using Checkpoint saved = RunFolder.Read(folder);
        if (saved.Run is not { BestEpoch: { } best } run)
        {
            return null;
        }

        TaskModel model = data.CreateNetwork(trial.Recipe.Shape, generator: null);
        saved.LoadBest(model.Module);
        int StepsUntil(int check) => FoldProblem.StepsUntil(check, trial.Recipe);
        return new TrainedNetwork(
            model, data.Answer(model, data.Judges(fold)), StepsUntil(run.History.Count), StepsUntil(best), run.Test is not null);
    }
}
