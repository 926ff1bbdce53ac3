using System.Diagnostics;
using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Runs;
using static TorchSharp.torch;

namespace Ntkmtl.Training;

/// <summary>Trains one model of any problem with any method, and keeps its folder up to date.</summary>
internal sealed class TrainingRun : IDisposable
{
    private readonly Problem problem;
    private readonly RunRequest request;
    private readonly RunContext context;
    private readonly Learner learner;
    private RunRecord run;
    private byte[]? bestWeights;

    private TrainingRun(Problem problem, RunRequest request, RunContext context, IReadOnlyList<int> tasks, RunRecord run)
    {
        (this.problem, this.request, this.context, this.run) = (problem, request, context, run);
        new RandomStream(Settings.Seed, Draw.Weights).SeedTorch();
        learner = problem.CreateLearner(tasks, request, context);
    }

    private TrainingSettings Settings => request.Settings;

    /// <summary>Trains, or continues, or just reads a run that has finished. The result has its test metrics.</summary>
    /// <exception cref="ArithmeticException">Training diverged. The folder keeps the last checkpoint.</exception>
    public static RunRecord Train(Problem problem, RunRequest request, RunContext context)
    {
        Devices.RequireFloat64(context.Device);
        IReadOnlyList<int> tasks = request.SingleTask is { } only ? [only] : [.. Enumerable.Range(0, problem.Tasks.Count)];
        RunRecord fresh = NewRecord(problem, request, tasks);
        context.Job.Agree(Json.Text(fresh.Spec));
        var sideFiles = new SideFiles(context.Note);
        string? path = context.Job.Rank == 0 ? request.Folder : null;
        using RunFolder? folder = path is null ? null : RunFolder.Open(path, context.Existing, sideFiles);
        using RunEvents? events = path is null ? null : new RunEvents(path, sideFiles);
        if (context.TensorBoard && events is not null)
        {
            folder?.Exported += events.Update;
        }

        using Checkpoint? saved = Checkpoint.Share(folder?.Resume(fresh.Spec), context.Job);
        RunRecord run = saved?.Run.ContinuedAs(fresh.Spec) ?? fresh;
        string name = request.SingleTask is null ? request.Method : $"single-task {problem.Tasks[tasks[0]].Name}";
        context.Observer?.Begin(Label(name, request.Settings.Seed), (double)run.History.Count / request.Settings.Epochs);
        if (saved is not null && run.Test is not null)
        {
            folder?.Export(run, saved.Read(Checkpoint.BestWeights));
            if (request.Receiver is { } receiver)
            {
                saved.LoadBest(receiver);
            }
        }
        else
        {
            using var trainer = new TrainingRun(problem, request, context, tasks, run);
            trainer.Start(saved);
            run = trainer.Finish(folder);
        }

        context.Observer?.End(run);
        return run;
    }

    public static string Label(string method, long seed) => FormattableString.Invariant($"{method}, seed {seed}");

    public void Dispose() => learner.Dispose();

    private static RunRecord NewRecord(Problem problem, RunRequest request, IReadOnlyList<int> tasks)
    {
        var spec = new RunSpec(
            problem.Kind,
            problem.Identity,
            [.. tasks.Select(task => problem.Tasks[task])],
            MethodText.Canonical(request.Method),
            request.Settings with { InitialWeights = request.InitialWeights is { } path ? Weights.Digest(path) : null });
        return new RunRecord(spec, problem.Preprocessing, get_num_threads(), EpochTally.Empty(tasks.Count));
    }

    private void Start(Checkpoint? saved)
    {
        if (saved is not null)
        {
            saved.Restore(learner.Module, learner.Restore);
            bestWeights = run.BestEpoch is null ? null : saved.Read(Checkpoint.BestWeights);

            // Windows cannot replace a file that is open.
            saved.Dispose();
            if (run.Threads != get_num_threads())
            {
                context.Note(
                    $"This run began with {RunSetting.Threads} {run.Threads}. Another count can change the last digits.");
            }
        }
        else if (request.InitialWeights is { } path)
        {
            Weights.LoadFile(learner.Module, path);
        }
    }

    private RunRecord Finish(RunFolder? folder)
    {
        try
        {
            long? savedAt = null;
            while (!run.IsOver)
            {
                TrainEpoch();
                if (savedAt is not { } then || Stopwatch.GetElapsedTime(then) >= problem.SaveInterval)
                {
                    Save(folder);
                    savedAt = Stopwatch.GetTimestamp();
                }

                context.EpochEnded?.Invoke(run);
            }
        }
        catch (OperationCanceledException) when (learner.CanStop)
        {
            Save(folder);
            throw;
        }

        byte[]? lastWeights = folder is null ? null : Weights.Save(learner.Module);
        if (problem.SaveInterval > TimeSpan.Zero)
        {
            // The test can be stopped too.
            Save(folder, lastWeights);
        }

        run = learner.Watch(run);
        Weights.Load(learner.Module, bestWeights!);
        run = run with { Test = learner.Test(), Further = learner.TestFurther() };
        Save(folder, lastWeights);
        return run;
    }

    private void TrainEpoch()
    {
        int epoch = run.History.Count + 1;
        double rate = learner.SetRate(run);
        long started = Stopwatch.GetTimestamp();
        foreach (ReadyStep step in learner.Steps(epoch, run.Current.Steps, rate))
        {
            if (learner.CanStop && context.Job.Any(context.Cancellation.IsCancellationRequested))
            {
                throw new OperationCanceledException(context.Cancellation);
            }

            TimeSpan loading = Stopwatch.GetElapsedTime(started);
            run = learner.Watch(run);
            started = Stopwatch.GetTimestamp();
            step.Take(run.Current);
            run.Current.Seconds += (loading + Stopwatch.GetElapsedTime(started)).TotalSeconds;
            double done = epoch - 1 + ShareOfEpoch(step.Count);
            context.Observer?.Advance(epoch, Settings.Epochs, done / Settings.Epochs);
            started = Stopwatch.GetTimestamp();
        }

        EndEpoch(run.Current.Close(epoch, rate, learner.Validate(epoch), run.Spec.Tasks));
    }

    /// <summary>Where the data does not tell its length, the epoch before does.</summary>
    private double ShareOfEpoch(int steps)
    {
        int expected = steps == 0 && run.History is [.., var last] ? last.Steps : steps;
        return expected == 0 ? 0 : Math.Min(1, (double)run.Current.Steps / expected);
    }

    private void EndEpoch(EpochRecord epoch)
    {
        EpochRecord[] history = [.. run.History, epoch];
        EpochRecord validated = history.LastOrDefault(past => !double.IsNaN(past.Score), epoch);
        learner.EndEpoch(request.Baseline?.Select(Gap).ToArray());

        // A tie, or a score that the labels leave undefined, goes to the later epoch.
        bool isWorse = run.Best is { } earlier && epoch.Score > earlier.Score;
        bool best = !problem.PicksEpoch || !isWorse;
        if (best)
        {
            bestWeights = Weights.Save(learner.Module);
        }

        run = run with
        {
            History = history,
            BestEpoch = best ? epoch.Epoch : run.BestEpoch,
            Current = EpochTally.Empty(run.Spec.Tasks.Count),
        };

        double Gap(double[] baseline, int task)
        {
            double gap = Scores.DeltaM(run.Spec.Tasks[task].Metrics, validated.Validation[task], baseline);
            return double.IsFinite(gap) ? gap : 0;
        }
    }

    private void Save(RunFolder? folder, byte[]? lastWeights = null)
    {
        if (folder is null)
        {
            learner.AssistSave();
        }
        else
        {
            lastWeights ??= Weights.Save(learner.Module);
            folder.Save(run, bestWeights, file => Checkpoint.Write(file, run, lastWeights, bestWeights, learner.Save()));
        }
    }
}
