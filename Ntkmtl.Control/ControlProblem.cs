using System.Text.Json.Nodes;
using Ntkmtl.Models.Control;
using Ntkmtl.Training;
using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Control;

/// <summary>The networks of a reinforcement-learning run, and the most goals of each task that its test plays.</summary>
internal sealed record ControlOptions(
    Policy Policy = Policy.Shared, int Width = ControlOptions.PaperWidth, int Goals = ControlOptions.PaperGoals)
{
    public const int PaperWidth = 400, PaperGoals = 50;

    /// <summary>Beyond this, the optimiser's state outgrows a checkpoint.</summary>
    public const int LargestWidth = 4096;

    /// <summary>Whether observations are standardised, which the paper does not do.</summary>
    public bool Standardize { get; init; }
}

/// <summary>Environments that one policy learns by soft actor-critic.</summary>
internal sealed class ControlProblem : Problem
{
    private const int PaperSteps = 2_000_000, PaperRowsPerTask = 128;

    /// <summary>Threads meet after every small product, and on a busy machine each meeting can take a time slice.</summary>
    private const int WidestForOneThread = 64;

    private readonly string digest;

    /// <param name="kind">The kind of run, as checkpoints name it.</param>
    /// <param name="environments">The tasks.</param>
    /// <param name="digest">What a resume must find unchanged of them.</param>
    /// <param name="options">The networks and the test.</param>
    public ControlProblem(string kind, IReadOnlyList<ITaskEnvironment> environments, string digest, ControlOptions options)
    {
        (Kind, Environments, this.digest, Options) = (kind, environments, digest, options);
        environments.ToList().ForEach(Verify);
        Tasks = [.. environments.Select(task => new TaskInfo(task.Name, [EpisodeMetrics.Success, EpisodeMetrics.Return]))];
    }

    public IReadOnlyList<ITaskEnvironment> Environments { get; }

    public ControlOptions Options { get; }

    public override string Kind { get; }

    public override IReadOnlyList<TaskInfo> Tasks { get; }

    public override TrainingSettings Defaults =>
        new(Math.Max(1, PaperSteps / Environments.Max(task => task.EpisodeLength)), PaperRowsPerTask * Tasks.Count, 3e-4);

    public override JsonObject Identity =>
        Json.Object(new { Data = digest, Options.Policy, Options.Width, Options.Goals, Options.Standardize });

    public override int? Threads => Options.Width <= WidestForOneThread ? 1 : null;

    public override string DefaultMethod => "ntkmtl";

    // Validation plays some of the very goals that the test does.
    public override bool PicksEpoch => false;

    public override TimeSpan SaveInterval => TimeSpan.FromMinutes(2);

    public override double[][] PublishedBaseline(TrainingSettings settings) =>
        throw new InputException($"The paper has no single-task results by task here. Leave out {RunSetting.PublishedBaseline}.");

    public override void Check(string method, TrainingSettings settings)
    {
        if (settings.BatchSize % Tasks.Count != 0)
        {
            throw new InputException(
                $"{RunSetting.BatchSize} {settings.BatchSize} is not a multiple of the {Tasks.Count} tasks, " +
                $"which share it equally.");
        }

        if (settings.Precision != Precision.Float32)
        {
            throw new InputException($"{RunSetting.Precision} is not for reinforcement learning, which runs in float32.");
        }

        if (settings.WatchEvery > 0)
        {
            throw new InputException(
                $"{RunSetting.WatchEvery} needs fixed training rows, which environments lack. Leave it out.");
        }

        if (settings.Schedule.Kind == ScheduleKind.Plateau)
        {
            throw new InputException(
                $"{RunSetting.Schedule} plateau needs a validation score after every epoch. Use cosine or step.");
        }

        // Reading a checkpoint holds each of its parts in one array.
        if (Environments.Sum(task => ReplayBuffer.LargestBytes(task, settings.Epochs)) > Array.MaxLength)
        {
            throw new InputException(
                $"The replay buffers would outgrow the 2 GB that a checkpoint holds. Use smaller observations, or fewer " +
                $"{RunSetting.Epochs}.");
        }

        CheckRepresentation(method);
    }

    public override Learner CreateLearner(IReadOnlyList<int> tasks, RunRequest request, RunContext context) =>
        new SacLearner(this, tasks, request, context);

    private void CheckRepresentation(string method)
    {
        if (!MethodText.Ask(method, weighter => weighter.Needs.HasFlag(MethodNeeds.Representation)))
        {
            return;
        }

        if (MethodText.Ask(method, weighter => weighter.Traits.ComparesAtRepresentation))
        {
            throw new InputException(
                $"{method} compares the tasks on the same rows of a representation, and here each has a batch of its own. " +
                "Use a method that works on the parameters.");
        }

        if (Options.Policy != Policy.Heads)
        {
            throw new InputException(
                $"{method} works at the representation below the tasks' heads, and this policy has no heads. " +
                $"Add {ControlSetting.Policy} heads, or use a method that works on the parameters, such as ntkmtl.");
        }
    }

    private void Verify(ITaskEnvironment task)
    {
        ITaskEnvironment first = Environments[0];
        InputException Bad(string fault) => new($"The task '{task.Name}' ({task.GetType().Name}) {fault}.");

        if (string.IsNullOrWhiteSpace(task.Name) || Environments.Count(other => other.Name == task.Name) > 1)
        {
            throw Bad("needs a name of its own");
        }

        if (task.ObservationSize < 1 || task.ActionSize < 1 || task.EpisodeLength < 1 || task.GoalCount < 1)
        {
            throw Bad("needs an ObservationSize, ActionSize, EpisodeLength and GoalCount of at least 1");
        }

        long numbersOfEpisode = (task.EpisodeLength + 1L) * Math.Max(task.ObservationSize, task.ActionSize);
        if (numbersOfEpisode > Array.MaxLength / sizeof(float))
        {
            throw Bad("has episodes too long to store. Lower its EpisodeLength");
        }

        if ((task.ObservationSize, task.ActionSize) != (first.ObservationSize, first.ActionSize))
        {
            throw Bad(
                $"has observations of {task.ObservationSize} and actions of {task.ActionSize} numbers, but '{first.Name}' " +
                $"has {first.ObservationSize} and {first.ActionSize}. Pad them to the same sizes");
        }
    }
}
