using Ntkmtl.Control.MetaWorld;
using Ntkmtl.Control.MuJoCo;

namespace Ntkmtl.Control.Tests.MetaWorld;

public sealed class SawyerTaskTests
{
    private static readonly float[] Still = [0, 0, 0, 0];

    [MuJoCoFact]
    public void The_ten_tasks_come_in_order_and_have_the_same_sizes()
    {
        Assert.Equal(LoadedTasks.Names, LoadedTasks.All.Select(task => task.Name));
        Assert.All(LoadedTasks.All, task =>
            Assert.Equal((39, 4, 500, 50), (task.ObservationSize, task.ActionSize, task.EpisodeLength, task.GoalCount)));
    }

    [MuJoCoFact]
    public void The_hand_starts_open_at_the_position_published_for_Meta_World()
    {
        float[] first = Episode.Play(LoadedTasks.Get("reach"), 0, _ => Still, actions: 0).Observations[0];

        Assert.InRange(View.Of(first).Hand.DistanceTo(new Vector(0.00615, 0.60019, 0.19430)), 0, 2e-4);
        Assert.Equal(1, first[3]);
    }

    [MuJoCoFact]
    public void The_fifty_goals_differ_and_keep_the_puck_away_from_its_target()
    {
        var task = LoadedTasks.Get("pick-place");
        View[] starts =
            [.. Enumerable.Range(0, 50).Select(goal => View.Of(Episode.Play(task, goal, _ => Still, 0).Observations[0]))];

        Assert.Equal(50, starts.DistinctBy(start => start.Target).Count());
        Assert.All(starts, start =>
        {
            Assert.Equal(start.Target, start.Target.Clamp(new(-0.1, 0.8, 0.05), new(0.1, 0.9, 0.3)));
            Assert.InRange(start.Object.DistanceTo(start.Target, new Vector(1, 1, 0)), 0.15, 0.37);
        });
    }

    [MuJoCoFact]
    public void An_observation_holds_this_frame_the_last_one_and_the_target()
    {
        List<float[]> seen = Episode.Play(LoadedTasks.Get("push"), 3, Scripts.Start("push"), actions: 5).Observations;

        Assert.NotEqual(seen[4][..18], seen[5][..18]);
        Assert.All(seen, (observation, i) =>
        {
            Assert.Equal(seen[Math.Max(i - 1, 0)][..18], observation[18..36]);
            Assert.Equal(new float[7], observation[11..18]);
            Assert.Equal(seen[0][36..], observation[36..]);
        });
    }

    [MuJoCoFact]
    public void Actions_are_clipped_and_the_hand_is_kept_in_its_box()
    {
        var task = LoadedTasks.Get("reach");
        Episode full = Episode.Play(task, 0, _ => [1, -1, 1, 1], 100), excessive = Episode.Play(task, 0, _ => [9, -9, 9, 9], 100);

        Assert.Equal(full.Observations, excessive.Observations);
        Assert.Equal(new Vector(0.5, 0.4, 0.5), task.Simulation.MocapPositions[0]);
    }

    [MuJoCoTheory]
    [MemberData(nameof(LoadedTasks.Each), MemberType = typeof(LoadedTasks))]
    public void An_episode_is_the_same_bit_for_bit_whatever_ran_before(string name)
    {
        using SawyerTask fresh = Mt10.Load(MetaWorldData.Assets, name);
        SawyerTask used = LoadedTasks.Get(name);
        Episode Play(SawyerTask task, int goal) => Episode.Play(task, goal, Scripts.Start(name), actions: 120);
        Episode expected = Play(fresh, 49);

        Assert.NotEqual(expected.Observations[0], Play(used, 1).Observations[0]);
        Episode afterAnother = Play(used, 49);
        used.Simulation.Velocities.Fill(1e9);
        Assert.StartsWith($"{name}: MuJoCo", Assert.Throws<ArithmeticException>(() => used.Act(Still, new float[39])).Message);
        Assert.All([afterAnother, Play(used, 49)], episode =>
        {
            Assert.Equal(expected.Observations, episode.Observations);
            Assert.Equal(expected.Outcomes, episode.Outcomes);
        });
    }

    [MuJoCoTheory]
    [MemberData(nameof(LoadedTasks.Each), MemberType = typeof(LoadedTasks))]
    public void Acting_allocates_nothing(string name)
    {
        var task = LoadedTasks.Get(name);
        float[] observation = Episode.Play(task, 0, _ => Still, actions: 2).Observations[0];
        long before = GC.GetAllocatedBytesForCurrentThread();
        for (int i = 0; i < 20; i++)
        {
            task.Act(Still, observation);
        }

        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
    }

    [MuJoCoTheory]
    [InlineData(float.NaN, 0, "reach: the action is not finite")]
    [InlineData(0, double.NaN, "reach: MuJoCo reports: Nan, Inf or huge value in QPOS")]
    public void A_failure_names_its_cause_writes_no_observation_and_ends_the_episode(float grip, double shift, string cause)
    {
        var task = LoadedTasks.Get("reach");
        float[] observation = new float[39];
        task.Reset(0, new float[39]);
        task.Simulation.Positions[0] += shift;

        Assert.StartsWith(cause, Assert.Throws<ArithmeticException>(() => task.Act([0, 0, 0, grip], observation)).Message);
        Assert.Equal(new float[39], observation);
        Assert.Throws<InvalidOperationException>(() => task.Act(Still, observation));
    }

    [MuJoCoFact]
    public void A_failure_while_the_hand_settles_is_not_remembered()
    {
        using SawyerTask task = Mt10.Load(MetaWorldData.Assets, "reach");
        task.Simulation.Equalities[0] = double.NaN;
        Assert.StartsWith("reach: MuJoCo", Assert.Throws<ArithmeticException>(() => task.Reset(0, new float[39])).Message);

        task.Simulation.Equalities[0] = 0;
        Episode expected = Episode.Play(LoadedTasks.Get("reach"), 0, _ => Still, 3);
        Assert.Equal(expected.Outcomes, Episode.Play(task, 0, _ => Still, 3).Outcomes);
    }

    [MuJoCoFact]
    public void Calls_outside_the_contract_are_refused()
    {
        var task = LoadedTasks.Get("reach");
        Episode.Play(task, 0, _ => Still);

        Assert.Throws<InvalidOperationException>(() => task.Act(Still, new float[39]));
        Assert.Throws<ArgumentOutOfRangeException>(() => task.Reset(50, new float[39]));
        Assert.Throws<ArgumentOutOfRangeException>(() => task.Reset(0, new float[38]));
        Assert.Throws<ArgumentOutOfRangeException>(() => task.Act(new float[3], new float[39]));
    }
}
