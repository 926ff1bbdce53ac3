using Xunit.Abstractions;

namespace Ntkmtl.Control.Tests.MetaWorld;

public sealed class ScriptedControlTests(ITestOutputHelper output)
{
    [MuJoCoTheory]
    [MemberData(nameof(LoadedTasks.Each), MemberType = typeof(LoadedTasks))]
    public void A_script_solves_the_task_and_earns_far_more_than_random_actions(string name)
    {
        var task = LoadedTasks.Get(name);
        Episode[] scripted = [.. Enumerable.Range(0, 20).Select(goal => Episode.Play(task, goal, Scripts.Start(name)))];
        Episode[] random = [.. Enumerable.Range(0, 5).Select(goal => Episode.Play(task, goal, Episode.RandomPolicy(goal)))];
        int solved = scripted.Count(episode => episode.Success);
        double earned = scripted.Average(episode => episode.Return), byChance = random.Average(episode => episode.Return);
        output.WriteLine($"{name}: script {solved}/20, {earned:F0}; random {random.Count(one => one.Success)}/5, {byChance:F0}");

        Assert.InRange(solved, 18, 20);
        Assert.InRange(earned, Math.Max(4 * byChance, 2000), 5000);
        Assert.All(scripted.Concat(random), episode =>
        {
            Assert.False(episode.Outcomes[0].Success);
            Assert.DoesNotContain(episode.Outcomes, outcome => outcome is not { Reward: >= 0 and <= 10, Terminal: false });
        });
    }
}
