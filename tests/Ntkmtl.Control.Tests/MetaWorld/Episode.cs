using Ntkmtl.Models.Control;
using Ntkmtl.Training;

namespace Ntkmtl.Control.Tests.MetaWorld;

/// <summary>All that an episode showed. There is one more observation than there are outcomes.</summary>
internal sealed record Episode(List<float[]> Observations, List<ActionOutcome> Outcomes)
{
    public double Return => Outcomes.Sum(outcome => outcome.Reward);

    public bool Success => Outcomes.Any(outcome => outcome.Success);

    public static Episode Play(ITaskEnvironment task, int goal, Func<float[], float[]> policy, int actions = 500)
    {
        var episode = new Episode([new float[task.ObservationSize]], []);
        task.Reset(goal, episode.Observations[0]);
        for (int i = 0; i < actions; i++)
        {
            episode.Observations.Add(new float[task.ObservationSize]);
            episode.Outcomes.Add(task.Act(policy(episode.Observations[i]), episode.Observations[i + 1]));
        }

        return episode;
    }

    public static Func<float[], float[]> RandomPolicy(int seed)
    {
        var random = new RandomStream(seed, Draw.Step);
        return _ => [.. Enumerable.Range(0, 4).Select(_ => (float)random.Between(-1, 1))];
    }
}
