namespace Ntkmtl.Models.Control;

/// <summary>
/// One task of multi-task reinforcement learning. All tasks of a run have the same sizes. An episode must depend on its goal
/// and its actions alone, so that a run can be repeated and resumed.
/// </summary>
public interface ITaskEnvironment
{
    /// <summary>The task's name in results and reports.</summary>
    string Name { get; }

    /// <summary>The numbers in an observation.</summary>
    int ObservationSize { get; }

    /// <summary>The numbers in an action, each from -1 to 1.</summary>
    int ActionSize { get; }

    /// <summary>The most actions in an episode.</summary>
    int EpisodeLength { get; }

    /// <summary>How many ways an episode can start.</summary>
    int GoalCount { get; }

    /// <summary>Starts an episode with a goal from 0 to <see cref="GoalCount"/> - 1, and writes the first observation.</summary>
    void Reset(int goal, Span<float> observation);

    /// <summary>Takes an action and writes the next observation.</summary>
    /// <exception cref="ArithmeticException">The simulation failed. The episode is dropped, and a reset must follow.</exception>
    ActionOutcome Act(ReadOnlySpan<float> action, Span<float> observation);
}

/// <summary>What an action led to.</summary>
/// <param name="Reward">Its reward.</param>
/// <param name="Success">Whether the task is solved now. An episode succeeds if any of its actions does.</param>
/// <param name="Terminal">Whether the episode ends here, with no reward to come.</param>
public readonly record struct ActionOutcome(double Reward, bool Success, bool Terminal = false);
