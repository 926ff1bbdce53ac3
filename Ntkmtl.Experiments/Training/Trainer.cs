using System.Diagnostics;
using Ntkmtl.Experiments.Metrics;
using Ntkmtl.Experiments.Reports;
using Ntkmtl.Experiments.Runs;
using TorchSharp;
using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Experiments.Training;

/// <summary>Trains one model of any problem with any method, and keeps its folder up to date.</summary>
internal sealed class Trainer : IDisposable
{
    private readonly Problem problem;
    private readonly RunRequest request;
    private readonly RunContext context;
    private readonly IReadOnlyList<int> tasks;
    private readonly IReadOnlyList<int> declarationOrder;
    private readonly ITaskModel model;
    private readonly Adam optimizer;
    private readonly TaskWeighter weighter;
    private readonly RunWatch watch;
    private RunRecord run;
    private byte[]? bestWeights;

    private Trainer(Problem problem, RunRequest request, RunContext context, IReadOnlyList<int> tasks, RunRecord run)
    {
        (this.problem, this.request, this.context, this.tasks, this.run) = (problem, request, context, tasks, run);
        new RandomStream(Settings.Seed, Draw.Weights).SeedTorch();
        model = problem.CreateModel(tasks);
        ConvolutionKernels.Choose(model.Module);
        model.Module.to(context.Device);
        declarationOrder = model.DeclarationOrder ?? [.. Enumerable.Range(0, tasks.Count)];
        optimizer = optim.Adam(model.Module.parameters(), Settings.LearningRate);
        weighter = TaskWeighter.Create(request.Method);
        weighter.Seed ??= Settings.Seed;
        watch = new RunWatch(problem, model, Settings, context.Device);
    }

    private TrainingSettings Settings => request.Settings;

    /// <summary>Trains, or continues, or just reads a run that has finished. The result has its test metrics.</summary>
    /// <exception cref="ArithmeticException">Training diverged. The folder keeps the last finished epoch.</exception>
    public static RunRecord Train(Problem problem, RunRequest request, RunContext context)
    {
        IReadOnlyList<int> tasks = request.SingleTask is { } only ? [only] : [.. Enumerable.Range(0, problem.Tasks.Count)];
        RunRecord fresh = NewRecord(problem, request, tasks);
        using var folder = RunFolder.Open(request.Folder, context.Existing);
        using var events = new RunEvents(request.Folder);
        folder.Exported += context.TensorBoard ? events.Update : null;
        using Checkpoint? saved = folder.Resume(fresh.Spec);
        RunRecord run = saved?.Run ?? fresh;
        string name = request.SingleTask is null ? request.Method : $"single-task {problem.Tasks[tasks[0]].Name}";
        context.Observer?.Begin($"{name}, seed {request.Settings.Seed}", (double)run.History.Count / request.Settings.Epochs);
        if (saved is { Run.Test: not null })
        {
            folder.Export(run, saved.Read(Checkpoint.BestWeights));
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

    public void Dispose()
    {
        weighter.Dispose();
        optimizer.Dispose();
        model.Module.Dispose();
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
            saved.Restore(model.Module, optimizer, weighter);
            bestWeights = run.BestEpoch is null ? null : saved.Read(Checkpoint.BestWeights);

            // Windows cannot replace a file that is open.
            saved.Dispose();
            if (run.Threads != get_num_threads())
            {
                context.Observer?.Note($"This run began with --threads {run.Threads}. Another count can change the last digits.");
            }
        }
        else if (request.InitialWeights is { } path)
        {
            Weights.LoadFile(model.Module, path);
        }
    }

    private RunRecord Finish(RunFolder folder)
    {
        try
        {
            while (run.History.Count < Settings.Epochs)
            {
                TrainEpoch();
                Save(folder, Weights.Save(model.Module));
            }
        }
        catch (OperationCanceledException)
        {
            Save(folder, Weights.Save(model.Module));
            throw;
        }

        run = watch.Observe(run);
        byte[] lastWeights = Weights.Save(model.Module);
        Weights.Load(model.Module, bestWeights!);
        run = run with { Test = Evaluate(Split.Test) };
        Save(folder, lastWeights);
        return run;
    }

    private void TrainEpoch()
    {
        int epoch = run.History.Count + 1;
        double rate = Settings.Schedule.Rate(Settings.LearningRate, Settings.Epochs, [.. run.History.Select(past => past.Score)]);
        optimizer.ParamGroups.Single().LearningRate = rate;
        model.Module.train();
        var batches = BatchOrder.Shuffled(problem.Count(Split.Training), Settings, epoch);
        Batch Load(int step) =>
            problem.Load(Split.Training, batches[step].Span, new RandomStream(Settings.Seed, Draw.Augmentation, epoch, step));

        long started = Stopwatch.GetTimestamp();
        foreach (Batch batch in BatchFeed.Run(run.Current.Steps, batches.Count, Load, problem.LoadsAhead))
        {
            context.Cancellation.ThrowIfCancellationRequested();
            TimeSpan loading = Stopwatch.GetElapsedTime(started);
            run = watch.Observe(run);
            started = Stopwatch.GetTimestamp();
            int step = run.Current.Steps;
            StepReport report = Step(batch.For(tasks, context.Device), epoch, step);
            run.Current.Add(report, declarationOrder, (loading + Stopwatch.GetElapsedTime(started)).TotalSeconds);
            context.Observer?.Advance(epoch, Settings.Epochs, (epoch - 1 + ((step + 1.0) / batches.Count)) / Settings.Epochs);
            started = Stopwatch.GetTimestamp();
        }

        EndEpoch(run.Current.Close(epoch, rate, Evaluate(Split.Validation), run.Spec.Tasks));
    }

    private StepReport Step(Batch batch, int epoch, int step)
    {
        new RandomStream(Settings.Seed, Draw.Step, epoch, step).SeedTorch();

        // The module's zero_grad leaves null where the optimiser's leaves zeros, and null is what a resumed run starts with.
        model.Module.zero_grad();
        StepReport report = weighter.Backward(model.Bind(batch));
        optimizer.step();
        return report;
    }

    private void EndEpoch(EpochRecord epoch)
    {
        weighter.EndEpoch(request.Baseline is { } baseline ? [.. declarationOrder.Select(task => Gap(task, baseline))] : null);

        // A tie, or a score that the labels leave undefined, goes to the later epoch.
        bool best = run.Best is not { } earlier || !(epoch.Score > earlier.Score);
        bestWeights = best ? Weights.Save(model.Module) : bestWeights;
        run = run with
        {
            History = [.. run.History, epoch],
            BestEpoch = best ? epoch.Epoch : run.BestEpoch,
            Current = EpochTally.Empty(tasks.Count),
        };

        double Gap(int task, IReadOnlyList<double[]> against) =>
            Scores.DeltaM(run.Spec.Tasks[task].Metrics, epoch.Validation[task], against[task]) is var gap && double.IsFinite(gap)
                ? gap
                : 0;
    }

    private double[][] Evaluate(Split split) => Evaluation.Run(problem, model, tasks, split, Settings.BatchSize, context);

    private void Save(RunFolder folder, byte[] lastWeights) =>
        folder.Save(run, bestWeights, file => Checkpoint.Write(
            file, run, lastWeights, bestWeights, Weights.SaveOptimizer(model.Module, optimizer), weighter));
}
