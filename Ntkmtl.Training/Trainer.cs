using System.Diagnostics;
using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Runs;
using TorchSharp;
using static TorchSharp.torch;

namespace Ntkmtl.Training;

/// <summary>Trains one model of any problem with any method, and keeps its folder up to date.</summary>
internal sealed class Trainer : IDisposable
{
    private readonly Problem problem;
    private readonly RunRequest request;
    private readonly RunContext context;
    private readonly Learner learner;
    private RunRecord run;
    private byte[]? bestWeights;

    private Trainer(Problem problem, RunRequest request, RunContext context, IReadOnlyList<int> tasks, RunRecord run)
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
        RequireFloat64(context.Device);
        IReadOnlyList<int> tasks = request.SingleTask is { } only ? [only] : [.. Enumerable.Range(0, problem.Tasks.Count)];
        RunRecord fresh = NewRecord(problem, request, tasks);
        context.Job.Agree(Json.Text(fresh.Spec));
        var sideFiles = new SideFiles(context.Note);
        using RunFolder? folder = context.Job.Rank == 0 ? RunFolder.Open(request.Folder, context.Existing, sideFiles) : null;
        using var events = new RunEvents(request.Folder, sideFiles);
        if (context.TensorBoard)
        {
            folder?.Exported += events.Update;
        }

        using Checkpoint? saved = Checkpoint.Share(folder?.Resume(fresh.Spec), context.Job);
        RunRecord run = saved?.Run ?? fresh;
        string name = request.SingleTask is null ? request.Method : $"single-task {problem.Tasks[tasks[0]].Name}";
        context.Observer?.Begin($"{name}, seed {request.Settings.Seed}", (double)run.History.Count / request.Settings.Epochs);
        if (saved is { Run.Test: not null })
        {
            folder?.Export(run, saved.Read(Checkpoint.BestWeights));
        }
        else
        {
            using var trainer = new Trainer(problem, request, context, tasks, run);
            trainer.Start(saved);
            run = trainer.Finish(folder);
        }

        context.Observer?.End(run);
        return run;
    }

    public void Dispose() => learner.Dispose();

    /// <summary>Refuses a device on which the first step would fail: methods and metrics compute in float64.</summary>
    public static void RequireFloat64(Device device)
    {
        if (device.type == DeviceType.MPS)
        {
            throw new InputException(
                $"{RunSetting.Device} mps: Apple's GPU has no float64, which methods and metrics compute in. Train on the CPU.");
        }
    }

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
            while (run.History.Count < Settings.Epochs)
            {
                TrainEpoch();
                if (savedAt is not { } then || Stopwatch.GetElapsedTime(then) >= problem.SaveInterval)
                {
                    Save(folder, Weights.Save(learner.Module));
                    savedAt = Stopwatch.GetTimestamp();
                }
            }
        }
        catch (OperationCanceledException)
        {
            Save(folder, Weights.Save(learner.Module));
            throw;
        }

        byte[] lastWeights = Weights.Save(learner.Module);
        if (problem.SaveInterval > TimeSpan.Zero)
        {
            // The test can be stopped too.
            Save(folder, lastWeights);
        }

        run = learner.Watch(run);
        Weights.Load(learner.Module, bestWeights!);
        run = run with { Test = learner.Test() };
        Save(folder, lastWeights);
        return run;
    }

    private void TrainEpoch()
    {
        int epoch = run.History.Count + 1;
        double rate = Settings.Schedule.Rate(Settings.LearningRate, Settings.Epochs, [.. run.History.Select(past => past.Score)]);
        long started = Stopwatch.GetTimestamp();
        foreach (ReadyStep step in learner.Steps(epoch, run.Current.Steps, rate))
        {
            if (context.Job.Any(context.Cancellation.IsCancellationRequested))
            {
                throw new OperationCanceledException(context.Cancellation);
            }

            TimeSpan loading = Stopwatch.GetElapsedTime(started);
            run = learner.Watch(run);
            started = Stopwatch.GetTimestamp();
            step.Take(run.Current);
            run.Current.Seconds += (loading + Stopwatch.GetElapsedTime(started)).TotalSeconds;
            double done = epoch - 1 + ((double)run.Current.Steps / step.Count);
            context.Observer?.Advance(epoch, Settings.Epochs, done / Settings.Epochs);
            started = Stopwatch.GetTimestamp();
        }

        EndEpoch(run.Current.Close(epoch, rate, learner.Validate(epoch), run.Spec.Tasks));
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

    private void Save(RunFolder? folder, byte[] lastWeights)
    {
        if (folder is null)
        {
            learner.AssistSave();
        }
        else
        {
            folder.Save(run, bestWeights, file => Checkpoint.Write(file, run, lastWeights, bestWeights, learner.Save()));
        }
    }
}
