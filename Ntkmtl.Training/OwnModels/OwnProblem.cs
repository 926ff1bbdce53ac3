using System.Text.Json.Nodes;
using Ntkmtl.Training.Data;
using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Runs;
using static TorchSharp.torch;

namespace Ntkmtl.Training.OwnModels;

/// <summary>A user's model and data, as a problem like the tool's.</summary>
/// <param name="survey">The data and the tasks.</param>
/// <param name="options">The user's options.</param>
/// <param name="identity">What a resume must find unchanged.</param>
/// <param name="model">Gives the model to train or to load weights into. It is never disposed here.</param>
internal sealed class OwnProblem(Survey survey, FitOptions options, JsonObject identity, Func<nn.Module> model) : NetworkProblem
{
    public const string KindName = "model";

    public Survey Survey => survey;

    public override string Kind => KindName;

    public override IReadOnlyList<TaskInfo> Tasks { get; } = [.. survey.Tasks.Select(task => task.Info)];

    public override TrainingSettings Defaults => new(options.Epochs, survey.BatchSize, options.LearningRate)
    {
        Seed = options.Seed,
        Patience = options.Patience,
        BatchesPerUpdate = options.BatchesPerUpdate,
        MaxGradientNorm = options.MaxGradientNorm,
        Precision = options.Precision,

        // Only the report shows the eigenvalues, and they are measured on a copy of a batch.
        WatchEvery = options.Folder is null || !survey.CanCopyBatches ? 0 : null,
    };

    public override JsonObject Identity => (JsonObject)identity.DeepClone();

    public override string DefaultMethod => survey.SharesRows ? base.DefaultMethod : "ntkmtl";

    public override bool PicksEpoch => Count(Split.Validation) > 0;

    public override bool HasBaselines => !survey.Tasks.All(task => task.IsObjective);

    public override bool HasDenseTrunk => survey.HasDenseTrunk;

    public override bool CanProbe => survey.CanCopyBatches;

    /// <summary>Looks at a model with the data, and refuses whatever would fail later. It trains and writes nothing.</summary>
    public static OwnProblem Of(nn.Module model, IReadOnlyList<DataSource?> sources, FitOptions options, RunContext context)
    {
        if (!model.parameters().Any(parameter => parameter.requires_grad && !parameter.IsInvalid))
        {
            throw new InputException($"{model.GetType().Name} has no parameters to train. Is it frozen, or disposed?");
        }

        Devices.RequireFloat64(context.Device);
        Devices.Place(model, context.Device);
        var survey = new Survey(model, sources, options, context.Device);

        // Reading all the data is worth it only where a resume or another rank must know it again.
        bool isCompared = options.Folder is not null || context.Job.RankCount > 1;
        JsonObject identity = OwnOptimizer.Describe(model, options, survey.Count(Split.Validation) > 0);
        OwnOptimizer.RequireRatesToMatter(model, options);
        identity["model"] = model.GetType().Name;
        identity["layers"] = DataDigest.OfText(model.named_parameters().Select(Describe))[..12];
        identity["data"] = isCompared ? DataDigest.OfText(sources.Select(source => source?.Digest(model) ?? "")) : null;
        return new OwnProblem(survey, options, identity, () => model);

        static string Describe((string Name, TorchSharp.Modules.Parameter Value) entry) =>
            $"{entry.Name} {entry.Value.dtype} {Shapes.Text(entry.Value.shape)}";
    }

    public OwnProblem With(Func<nn.Module> other) => new(survey, options, identity, other);

    public override int Count(Split split) => survey.Count(split);

    public override void Check(string method, TrainingSettings settings)
    {
        bool needsBaselines = MethodText.NeedsBaselines(method);
        if (needsBaselines && survey.Tasks.Any(task => task.IsObjective))
        {
            throw new InputException($"{method} steers by single-task baselines, which an objective does not have.");
        }

        if (Count(Split.Validation) > 0)
        {
            return;
        }

        string? needy = needsBaselines ? method : options switch
        {
            { Patience: not null } => "FitOptions.Patience",
            { LearningRates.Count: > 1 } => "FitOptions.LearningRates",
            _ => null,
        };
        if (needy is not null)
        {
            throw new InputException($"{needy} needs validation data. Hold some out with SplitAtRandom or WithHeldOut.");
        }
    }

    /// <summary>Refuses a comparison with a baseline that validation cannot tune, and warns of a task without results.</summary>
    public void CheckComparison(RunContext context)
    {
        IReadOnlyList<string> untested = survey.Unlabelled(Split.Test);
        if (survey.Unlabelled(Split.Validation).Except(untested).FirstOrDefault() is { } untuned)
        {
            throw new InputException(
                $"Task '{untuned}' has no label in the validation data, so its single-task baseline could not be tuned.");
        }

        foreach (string task in untested)
        {
            context.Note($"warning: task '{task}' has no label in the test data, so it is no part of Δm%.");
        }
    }

    public override ModelOnData Open(IReadOnlyList<int> tasks, RunContext context) =>
        new ModelOnSources(model(), survey, tasks, context);

    public override Updater CreateUpdater(nn.Module module, TrainingSettings settings)
    {
        optim.Optimizer optimizer = OwnOptimizer.Create(module, options, settings.LearningRate);
        return new Updater(module, optimizer, settings)
        {
            KeepsOwnRates = true,
            Scheduler = options.Schedule?.Invoke(optimizer),
            SchedulesEachUpdate = options.ScheduleEachUpdate,
        };
    }
}
