using System.Text;
using Ntkmtl.Models.Control;
using Ntkmtl.Training;
using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Runs;
using TorchSharp;
using static TorchSharp.torch;

namespace Ntkmtl.Control;

/// <summary>An epoch plays one episode of each task, then takes as many SAC updates as an episode has actions.</summary>
internal sealed class SacLearner : Learner
{
    public const string ActorWeighterPart = "actor-weighter.bin", ReplayPart = "replay.bin";
    private const int FirstEpisodeAttempts = 5;
    private const int EpochsBetweenValidations = 10, ValidationGoals = 5;

    private readonly ControlOptions options;
    private readonly ITaskEnvironment[] tasks;
    private readonly TrainingSettings settings;
    private readonly RunContext context;
    private readonly SacAgent agent;
    private readonly SacUpdate update;
    private readonly ReplayBuffer[] buffers;
    private readonly int rowsPerTask, stepsPerEpoch;

    /// <summary>The scaling of observations, kept from its first use until its sums change.</summary>
    private ObservationScale.Standardizer? standardizer;

    public SacLearner(ControlProblem problem, IReadOnlyList<int> tasks, RunRequest request, RunContext context)
    {
        (options, settings, this.context) = (problem.Options, request.Settings, context);
        this.tasks = [.. tasks.Select(task => problem.Environments[task])];

        // A single-task baseline gets the rows and the updates that its task gets among the others.
        rowsPerTask = settings.BatchSize / problem.Tasks.Count;
        stepsPerEpoch = problem.Environments.Max(task => task.EpisodeLength);
        ITaskEnvironment first = this.tasks[0];
        string[] names = [.. this.tasks.Select(task => task.Name)];
        agent = new SacAgent(options.Policy, options.Width, names, first.ObservationSize, first.ActionSize, options.Standardize);
        agent.to(context.Device);
        update = new SacUpdate(agent, () => CreateWeighter(request), settings.LearningRate);
        buffers = Array.ConvertAll(this.tasks, task => new ReplayBuffer(task.ObservationSize, task.ActionSize));
    }

    public override nn.Module Module => agent;

    public override IEnumerable<ReadyStep> Steps(int epoch, int taken, double learningRate)
    {
        update.Optimizer.ParamGroups.Single().LearningRate = learningRate;
        return Enumerable.Repeat(new ReadyStep(stepsPerEpoch, tally => TakeStep(epoch, tally)), stepsPerEpoch - taken);
    }

    public override double[][] Validate(int epoch) => epoch % EpochsBetweenValidations == 0 || epoch == settings.Epochs
        ? Evaluate(Math.Min(ValidationGoals, options.Goals))
        : Array.ConvertAll(tasks, _ => new[] { double.NaN, double.NaN });

    public override double[][] Test()
    {
        // The trainer has just loaded the kept weights, and the sums are among them.
        ForgetScaling();
        return Evaluate(options.Goals);
    }

    public override void EndEpoch(IReadOnlyList<double>? gaps)
    {
        update.CriticWeighter.EndEpoch(gaps);
        update.ActorWeighter.EndEpoch(gaps);
    }

    public override IEnumerable<CheckpointPart> Save() =>
    [
        new(Checkpoint.Optimizer, part => part.Write(OptimizerTensors.Save(agent, update.Optimizer))),
        new(Checkpoint.Weighter, update.CriticWeighter.Save),
        new(ActorWeighterPart, update.ActorWeighter.Save),
        new(ReplayPart, part =>
        {
            using var writer = new BinaryWriter(part, Encoding.UTF8, leaveOpen: true);
            Array.ForEach(buffers, buffer => buffer.Write(writer));
        }),
    ];

    public override void Restore(Func<string, byte[]> read)
    {
        OptimizerTensors.Load(agent, update.Optimizer, read(Checkpoint.Optimizer));
        update.CriticWeighter.Load(new MemoryStream(read(Checkpoint.Weighter)));
        update.ActorWeighter.Load(new MemoryStream(read(ActorWeighterPart)));
        using var reader = new BinaryReader(new MemoryStream(read(ReplayPart)));
        Array.ForEach(buffers, buffer => buffer.Read(reader));
    }

    public override void Dispose()
    {
        ForgetScaling();
        update.Dispose();
        agent.Dispose();
    }

    private void TakeStep(int epoch, EpochTally tally)
    {
        if (tally.Steps == 0)
        {
            Explore(epoch, tally);
        }

        using var scope = NewDisposeScope();
        var random = new RandomStream(settings.Seed, Draw.Step, epoch, tally.Steps);
        random.SeedTorch();
        var batch = Transitions.Sample(buffers, rowsPerTask, random, context.Device);
        var (critics, actor) = update.Take(batch with { Observations = Scaled(batch.Observations), Next = Scaled(batch.Next) });
        tally.Add(critics, [.. Enumerable.Range(0, tasks.Length)]);
        tally.AddNotes(actor, prefix: "For the actor: ");
    }

    private void Explore(int epoch, EpochTally tally)
    {
        var random = new RandomStream(settings.Seed, Draw.Episodes, epoch);
        random.SeedTorch();
        for (int attempt = 1; attempt == 1 || buffers.Any(buffer => buffer.Count == 0); attempt++)
        {
            foreach (var (task, result) in Play(tasks.Select(task => random.Next(task.GoalCount)), explore: true).Index())
            {
                if (result.Fault is null)
                {
                    buffers[task].Add(result.Episode);
                    agent.Scale?.Add(task, result.Episode);
                    ForgetScaling();
                }
                else if (attempt == FirstEpisodeAttempts && buffers[task].Count == 0)
                {
                    throw new InputException(
                        $"Task '{tasks[task].Name}': its first {attempt} episodes all failed, so nothing can be learned. " +
                        result.Fault);
                }
                else
                {
                    tally.Note($"an episode of {tasks[task].Name} was dropped. {result.Fault}");
                }
            }
        }
    }

    /// <summary>Each task's share of successes and mean return, with the likeliest actions, on its first goals.</summary>
    private double[][] Evaluate(int goals)
    {
        List<EpisodeResult>[] results = Array.ConvertAll(tasks, _ => new List<EpisodeResult>());
        for (int goal = 0; goal < Math.Min(goals, tasks.Max(task => task.GoalCount)); goal++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            EpisodeResult[] played = Play(tasks.Select(task => goal % task.GoalCount), explore: false);
            foreach (var (task, result) in played.Index().Where(entry => goal < tasks[entry.Index].GoalCount))
            {
                results[task].Add(result);
                if (result.Fault is not null)
                {
                    context.Note($"warning: goal {goal} of {tasks[task].Name} counts as failed. {result.Fault}");
                }
            }
        }

        return Array.ConvertAll(results, own => new[]
        {
            own.Average(one => one.Success ? 1.0 : 0),
            Scores.Mean(own.Where(one => one.Fault is null).Select(one => one.Return)),
        });
    }

    private EpisodeResult[] Play(IEnumerable<int> goals, bool explore)
    {
        using var scope = NewDisposeScope();
        return Rollout.Play(tasks, goals, seen => agent.Act(Scaled(seen.to(context.Device)), explore));
    }

    private Tensor Scaled(Tensor observations)
    {
        standardizer ??= agent.Scale?.Current();
        return standardizer?.Apply(observations) ?? observations;
    }

    private void ForgetScaling()
    {
        standardizer?.Dispose();
        standardizer = null;
    }
}
