using Ntkmtl.CompilerServices;
using Ntkmtl.Training.Comparing;
using Ntkmtl.Training.OwnModels;
using Ntkmtl.Training.Reports;
using Ntkmtl.Training.Runs;
using static TorchSharp.torch;

namespace Ntkmtl.Training;

/// <summary>
/// Trains an annotated model on your data. Torch has one random generator, so calls from several threads take turns, and each
/// leaves the CPU's generator as it found it. Under <c>mpiexec</c> the ranks share the rows of every batch.
/// </summary>
public static class Trainer
{
    /// <summary>Trains a model from the weights that it has, and leaves it with those of its best epoch.</summary>
    /// <exception cref="ArgumentException">The model, the data, an option or the folder will not do.</exception>
    /// <exception cref="ArithmeticException">Training diverged. The folder keeps the last checkpoint.</exception>
    /// <exception cref="OperationCanceledException">The run was cancelled, and is saved if it has a folder.</exception>
    public static FitResult<TModel> Fit<TModel, TInput, TTargets>(
        TModel model, TaskData<TInput, TTargets> data, FitOptions? options = null)
        where TModel : nn.Module, IMultiTaskModel<TInput, TTargets>
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(data);
        options ??= new FitOptions();
        return TrainerCall.Run(options, context =>
        {
            OptionChecks.Require(options.LearningRates.Count == 0, "LearningRates is for Compare. Fit takes one LearningRate.");
            if (options.Folder is not null)
            {
                RunFolder.RequireFree(options.Folder, context.Existing);
            }

            context = context with { Device = TrainerCall.DeviceOf(model, options) };
            OwnProblem problem = OwnProblem.Of(model, data.Splits, options, context);
            string method = options.Method ?? problem.DefaultMethod;
            RunRecord run = Train(model, problem, method, options.Folder, context);
            return new FitResult<TModel>(model, TrainingRun.Label(method, options.Seed), run);
        });
    }

    /// <summary>Trains every method, and a single-task baseline of every head, on several seeds.</summary>
    /// <param name="createModel">Makes a new model each time. The seed decides its weights, and the trainer disposes it.</param>
    /// <param name="data">The data, which needs a test split.</param>
    /// <param name="methods">The methods, as <see cref="TaskWeighter.Create"/> takes them.</param>
    /// <param name="options">The options of every training.</param>
    /// <exception cref="ArgumentException">The factory, the data, a method, an option or the folder will not do.</exception>
    /// <exception cref="ArithmeticException">A baseline diverged.</exception>
    /// <exception cref="OperationCanceledException">It was cancelled, and is saved if it has a folder.</exception>
    public static MethodComparison Compare<TModel, TInput, TTargets>(
        Func<TModel> createModel, TaskData<TInput, TTargets> data, IReadOnlyList<string> methods, FitOptions? options = null)
        where TModel : nn.Module, IMultiTaskModel<TInput, TTargets>
    {
        ArgumentNullException.ThrowIfNull(createModel);
        ArgumentNullException.ThrowIfNull(data);
        ArgumentNullException.ThrowIfNull(methods);
        options ??= new FitOptions();
        return TrainerCall.Run(options, context =>
        {
            RequireComparable(methods, hasTest: data.Splits[(int)Split.Test] is not null);
            if (options.Folder is not null && context.Job.Rank == 0)
            {
                Experiment.RequireFreeForComparison(options.Folder, context.Existing);
            }

            using var factory = new ModelFactory(createModel, options.Seed);
            context = context with { Device = TrainerCall.DeviceOf(factory.Sample, options) };
            OwnProblem problem = OwnProblem.Of(factory.Sample, data.Splits, options, context);
            methods.ToList().ForEach(method => problem.Check(method, problem.Defaults));
            problem.CheckComparison(context);
            if (options is { Resume: true, Folder: { } resumed } && context.Job.Rank == 0)
            {
                Experiment.RequireSameProblem(resumed, problem);
            }

            var runner = new TrialRunner(problem, factory, options, context);
            ComparisonRuns runs = new RateSearch(problem, options, runner).Compare(methods);
            if (options.Folder is not null)
            {
                new Report(factory.Sample.GetType().Name, options.Folder, problem, context).Write(runs);
            }

            return new MethodComparison(runs, options.Folder);
        });
    }

    /// <summary>Gives a model the weights of a run's best epoch so far, and puts it into evaluation mode.</summary>
    /// <returns>The same model.</returns>
    /// <exception cref="ArgumentException">The folder has no such weights for this model, which is then unchanged.</exception>
    public static TModel LoadBest<TModel>(TModel model, string folder)
        where TModel : nn.Module
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentException.ThrowIfNullOrWhiteSpace(folder);
        return TrainerCall.Translated(() =>
        {
            using Checkpoint saved = RunFolder.Read(folder);
            if (saved.Run.BestEpoch is null)
            {
                throw new InputException($"{folder}: the run has not finished an epoch. Continue it with {RunSetting.Resume}.");
            }

            try
            {
                Weights.Load(model, saved.Read(Checkpoint.BestWeights));
            }
            catch (InvalidDataException error)
            {
                throw new InputException($"{folder}: the run is another model's. {error.Message}", error);
            }

            model.eval();
            return model;
        });
    }

    private static RunRecord Train(nn.Module model, OwnProblem problem, string method, string? folder, RunContext context)
    {
        problem.Check(method, problem.Defaults);

        // The baselines that some methods steer by are trained in this same model, each from the weights that it has now.
        byte[]? first = MethodText.NeedsBaselines(method) ? Weights.Save(model) : null;
        nn.Module AsGiven()
        {
            if (first is not null)
            {
                Weights.Load(model, first);
            }

            return model;
        }

        var request = new RunRequest(folder, method, problem.Defaults) { Receiver = model };
        RunRecord run = Experiment.Train(problem.With(AsGiven), request, context);
        if (folder is not null)
        {
            new Report(model.GetType().Name, folder, problem, context).Write(method, run);
        }

        model.zero_grad();
        model.eval();
        return run;
    }

    private static void RequireComparable(IReadOnlyList<string> methods, bool hasTest)
    {
        if (methods.Count == 0 || methods.Contains(null))
        {
            throw new InputException("Name the methods to compare, such as [\"ls\", \"ntkmtl\"].");
        }

        Experiment.RequireDistinct(methods);
        if (!hasTest)
        {
            throw new InputException("A comparison needs test data. Hold some out with SplitAtRandom or WithHeldOut.");
        }
    }
}
