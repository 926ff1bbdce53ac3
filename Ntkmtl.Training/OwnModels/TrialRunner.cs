using Ntkmtl.Training.Runs;
using static TorchSharp.torch;

namespace Ntkmtl.Training.OwnModels;

/// <summary>One training of a comparison, with its record or the error with which it diverged.</summary>
internal sealed class Trial(RunRequest request)
{
    public RunRequest Request => request;

    public RunRecord? Run { get; set; }

    public ArithmeticException? Divergence { get; set; }
}

/// <summary>Trains a comparison's trials, one by one or several at once.</summary>
internal sealed class TrialRunner
{
    /// <summary>
    /// Models are made ahead for so many turns of each thread. More would cost memory, and fewer leave threads idle.
    /// </summary>
    private const int TurnsAhead = 4;

    private readonly OwnProblem problem;
    private readonly ModelFactory factory;
    private readonly FitOptions options;
    private readonly RunContext context;
    private readonly int? workers;

    public TrialRunner(OwnProblem problem, ModelFactory factory, FitOptions options, RunContext context)
    {
        (this.problem, this.factory, this.options, this.context) = (problem, factory, options, context);
        workers = options.Parallelism;
        OptionChecks.Require(
            workers is null || (context.Job.RankCount == 1 && context.Device.type == TorchSharp.DeviceType.CPU),
            "Parallelism is for the CPU of one process. Leave it out under mpiexec and on a GPU.");
        if (workers is not null && problem.Survey.DrawsRandomNumbers())
        {
            context.Note("warning: the trainings run one by one, since the model or the data draws random numbers, as dropout " +
                "does, and torch has one generator for all threads.");
            workers = null;
        }
    }

    public void Run(IEnumerable<Trial> trials)
    {
        foreach (Trial[] wave in trials.Chunk(int.CreateSaturating((long?)workers * TurnsAhead ?? 1)))
        {
            context.Cancellation.ThrowIfCancellationRequested();
            List<nn.Module> models = [];
            try
            {
                // Making a model draws from torch's generator, so nothing may train meanwhile.
                models.AddRange(wave.Select(trial => factory.Create(trial.Request.Settings.Seed)));
                RunAll([.. wave.Zip(models, (trial, model) => (Action)(() => Train(trial, model)))]);
                factory.RequireNoSharedState();
            }
            finally
            {
                models.ForEach(factory.Release);
            }
        }
    }

    private void RunAll(Action[] jobs)
    {
        if (workers is not { } count)
        {
            Array.ForEach(jobs, job => job());
        }
        else if (TorchProcess.Draws(() => TorchProcess.RunAtOnce(jobs, count)))
        {
            throw new InvalidOperationException(
                "Something drew from torch's one random generator while several trainings ran, so their results cannot be " +
                "repeated. Leave out FitOptions.Parallelism.");
        }
    }

    private void Train(Trial trial, nn.Module model)
    {
        double rate = trial.Request.Settings.LearningRate;
        string suffix = options.LearningRates.Count > 1 ? FormattableString.Invariant($", rate {rate}") : "";
        var listener = new RunListener(options, context.Job.Rank == 0, suffix);
        try
        {
            trial.Run = TrainingRun.Train(problem.With(() => model), trial.Request, listener.ListenTo(context));
        }
        catch (ArithmeticException error)
        {
            trial.Divergence = error;
            listener.Note($"warning: {listener.Run} diverged. {error.Message}");
        }
    }
}
