namespace Ntkmtl.Control.Tests.MetaWorld;

public sealed class ReferenceEpisodeTests
{
    // From Meta-World's own Python tasks (commit 7ea2b501c4a6), run on MuJoCo 2.2.2 with our weld, first goal and script actions:
    // the first action that succeeds, the reward of 200 actions, and the hand, object and target that it observes after 50.
    [MuJoCoTheory]
    [InlineData("reach", 37, 1821.2,
        new[] { -0.083, 0.876, 0.112, 1, -0.05, 0.628, 0.019, 0, 0, 0, 1, -0.083, 0.89, 0.069 })]
    [InlineData("push", 79, 1531.9,
        new[] { -0.043, 0.654, 0.067, 0.443, -0.041, 0.655, 0.036, 0.014, 0.004, -0.01, 1, -0.007, 0.894, 0.02 })]
    [InlineData("pick-place", 69, 1399.9,
        new[] { 0.023, 0.648, 0.085, 0.446, 0.024, 0.649, 0.054, 0.015, 0.005, -0.018, 1, 0.021, 0.871, 0.119 })]
    [InlineData("door-open", 103, 1309.4,
        new[] { 0.239, 0.706, 0.168, 0.297, 0.237, 0.672, 0.15, 0.691, -0.151, 0.691, 0.151, -0.254, 0.429, 0.15 })]
    [InlineData("drawer-open", 135, 1145.8,
        new[] { 0.033, 0.756, 0.209, 1, 0.024, 0.73, 0.09, 1, 0, 0, 0, 0.024, 0.54, 0.09 })]
    [InlineData("drawer-close", 64, 1291.9,
        new[] { 0.1, 0.553, 0.119, 0.297, 0.097, 0.573, 0.14, 0, 0, 0, 0, 0.097, 0.74, 0.09 })]
    [InlineData("button-press-topdown", 189, 574.2,
        new[] { -0.095, 0.754, 0.427, 0.297, -0.095, 0.881, 0.308, 0.707, -0.707, 0, 0, -0.095, 0.881, 0.215 })]
    [InlineData("peg-insert-side", 95, 1178.7,
        new[] { 0.204, 0.599, 0.048, 0.426, 0.208, 0.599, 0.025, 0, 0, 0, 1, -0.261, 0.65, 0.131 })]
    [InlineData("window-open", 59, 1515.6,
        new[] { 0.063, 0.625, 0.2, 0.297, 0.062, 0.635, 0.16, 0, 0, 0, 0, 0.184, 0.73, 0.16 })]
    [InlineData("window-close", 73, 1336.0,
        new[] { 0.249, 0.722, 0.231, 0.297, 0.21, 0.74, 0.2, 0, 0, 0, 0, 0, 0.835, 0.2 })]
    public void An_episode_goes_as_it_does_in_Meta_World(string name, int firstSuccess, double reward, double[] seen)
    {
        var episode = Episode.Play(LoadedTasks.Get(name), 0, Scripts.Start(name), actions: 200);
        float[] observed = [.. episode.Observations[50][..11], .. episode.Observations[50][36..]];

        Assert.Equal(firstSuccess, episode.Outcomes.FindIndex(outcome => outcome.Success));
        Assert.Equal(reward, episode.Return, 0.5);
        Assert.All(seen, (number, i) => Assert.Equal(number, observed[i], 1e-3));
    }
}
