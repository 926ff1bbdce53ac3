using System.Runtime.InteropServices;
using Ntkmtl.Models.Control;
using Ntkmtl.Training;
using static TorchSharp.torch;

namespace Ntkmtl.Control;

/// <summary>One task's episode in progress.</summary>
internal sealed class Rollout
{
    private readonly ITaskEnvironment task;
    private readonly float[] observations, actions, rewards;
    private int length;
    private bool success, terminal;
    private string? fault;

    private Rollout(ITaskEnvironment task, int goal)
    {
        this.task = task;
        observations = new float[(task.EpisodeLength + 1) * task.ObservationSize];
        actions = new float[task.EpisodeLength * task.ActionSize];
        rewards = new float[task.EpisodeLength];
        Guard(nameof(task.Reset), () =>
        {
            task.Reset(goal, Observation(0));
            RequireFinite(Observation(0), "an observation");
        });
    }

    private bool Running => fault is null && !terminal && length < rewards.Length;

    /// <summary>Plays an episode of every task side by side, so that one call of the policy serves them all.</summary>
    /// <param name="tasks">The tasks.</param>
    /// <param name="goals">Each task's goal.</param>
    /// <param name="policy">From observations [tasks, 1, numbers] on the CPU to actions.</param>
    public static EpisodeResult[] Play(IReadOnlyList<ITaskEnvironment> tasks, IEnumerable<int> goals, Func<Tensor, Tensor> policy)
    {
        Rollout[] rollouts = [.. tasks.Zip(goals, (task, goal) => new Rollout(task, goal))];
        var (observationSize, actionSize) = (tasks[0].ObservationSize, tasks[0].ActionSize);
        while (rollouts.Any(rollout => rollout.Running))
        {
            using var scope = NewDisposeScope();
            Tensor seen = zeros(tasks.Count, 1, observationSize, ScalarType.Float32);
            foreach (var (index, rollout) in rollouts.Index().Where(entry => entry.Item.Running))
            {
                rollout.Observation(rollout.length).CopyTo(Floats(seen)[(index * observationSize)..]);
            }

            Tensor chosen = policy(seen).cpu().contiguous();
            RequireFinite(Floats(chosen), "the policy's action");
            foreach (var (index, rollout) in rollouts.Index().Where(entry => entry.Item.Running))
            {
                rollout.Advance(Floats(chosen).Slice(index * actionSize, actionSize));
            }
        }

        return Array.ConvertAll(rollouts, rollout => rollout.Result());
    }

    private static Span<float> Floats(Tensor tensor) => MemoryMarshal.Cast<byte, float>(tensor.bytes);

    private static void RequireFinite(ReadOnlySpan<float> values, string what)
    {
        foreach (float value in values)
        {
            if (!float.IsFinite(value))
            {
                throw new ArithmeticException($"A number in {what} is not finite.");
            }
        }
    }

    private Span<float> Observation(int step) => observations.AsSpan(step * task.ObservationSize, task.ObservationSize);

    private void Advance(ReadOnlySpan<float> chosen)
    {
        Memory<float> action = actions.AsMemory(length * task.ActionSize, task.ActionSize);
        chosen.CopyTo(action.Span);
        Guard(nameof(task.Act), () =>
        {
            ActionOutcome outcome = task.Act(action.Span, Observation(length + 1));
            RequireFinite(Observation(length + 1), "an observation");
            RequireFinite([(float)outcome.Reward], "a reward");
            rewards[length++] = (float)outcome.Reward;
            success |= outcome.Success;
            terminal = outcome.Terminal;
        });
    }

    /// <summary>Runs a method of the task. Numbers gone wrong end this episode; any other error ends the run.</summary>
    private void Guard(string method, Action call)
    {
        try
        {
            call();
        }
        catch (ArithmeticException error)
        {
            fault = error.Message;
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            throw new InputException(
                $"Task '{task.Name}': {task.GetType().Name}.{method} threw {error.GetType().Name}. {error.Message}", error);
        }
    }

    private EpisodeResult Result() => new(
        new Episode(
            observations[..((length + 1) * task.ObservationSize)], actions[..(length * task.ActionSize)],
            rewards[..length], terminal),
        success && fault is null,
        fault);
}
