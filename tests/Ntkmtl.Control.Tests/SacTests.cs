using Ntkmtl.Control.Tests.MetaWorld;
using Ntkmtl.Training;
using Ntkmtl.Training.Runs;
using OwnEnvironments;
using TorchSharp;

namespace Ntkmtl.Control.Tests;

public sealed class SacTests : ToolTest
{
    private static readonly string Points = typeof(Approach).Assembly.Location;

    public SacTests() => torch.set_num_threads(1);

    public static TheoryData<string> Methods() => [.. TaskWeighter.Methods.Select(method => method.Name).Except(["consmtl"])];

    [Theory]
    [InlineData("shared", "ls")]
    [InlineData("encoder", "ntkmtl")]
    [InlineData("heads", "ntkmtl-sr")]
    public void Sac_learns_two_tasks_that_want_opposite_actions(string policy, string method)
    {
        var result = Run(
            "train", Points, "--policy", policy, "--method", method, "--width", "32", "--epochs", "150", "--batch-size", "128",
            "--learning-rate", "0.003", "--out", RunPath, "--json").Json;

        // Standing still never succeeds, and returns 0.
        Assert.InRange(Metric(result, "approach", "success"), 0.8, 1);
        Assert.InRange(Metric(result, "oppose", "success"), 0.8, 1);
        Assert.InRange(Metric(result, "oppose", "return"), 60, 100);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void Every_method_balances_the_actor_and_the_critics(string method)
    {
        bool needsHeads = MethodText.Ask(method, weighter => weighter.Needs.HasFlag(MethodNeeds.Representation));

        Short("train", "--method", method, "--policy", needsHeads ? "heads" : "shared").Succeeded();

        using Checkpoint saved = RunFolder.Read(RunPath);
        Assert.All(saved.Run.History.SelectMany(epoch => epoch.Weights), weight => Assert.True(double.IsFinite(weight)));
        Assert.Equal(20, saved.Run.History.Sum(epoch => epoch.Steps));
    }

    [Fact]
    public void A_comparison_has_single_task_agents_and_success_curves()
    {
        var result = Short("compare", "--methods", "ls", "ntkmtl", "--seeds", "1", "--json").Json;

        Assert.InRange(Metric(result.GetProperty("single_task"), "oppose", "return"), -250, 100);
        string report = File.ReadAllText(Path.Combine(RunPath, RunFolder.ReportFile));
        Assert.Contains("aria-label=\"Success\"", report);
        Assert.Contains("The last epoch was kept.", report);
    }

    [Theory]
    [InlineData("--method", "ntkmtl-sr", "--policy heads")]
    [InlineData("--method", "consmtl", "a batch of its own")]
    [InlineData("--method", "cagrad:on=representation", "a batch of its own")]
    [InlineData("--schedule", "plateau", "cosine or step")]
    [InlineData("--batch-size", "9", "multiple of the 2 tasks")]
    [InlineData("--targets", "x", "not for environments")]
    [InlineData("--watch-every", "5", "fixed training rows")]
    public void What_cannot_work_is_refused_before_a_folder_is_made(string option, string value, string remedy)
    {
        Run("train", Points, option, value, "--out", RunPath).Refused(remedy);

        Assert.False(Directory.Exists(RunPath));
    }

    [Fact]
    public void Other_files_and_options_are_named()
    {
        Run("train", PathOf("absent.dll")).Refused("absent.dll", "Build");
        Run("train", Write("text.dll", ["text"])).Refused("text.dll", "not a .NET class library");
        Run("train", typeof(TaskWeighter).Assembly.Location).Refused("no public class", "ITaskEnvironment");
        Train("--policy", "heads").Refused("--policy", "mt10");
    }

    [MuJoCoFact]
    public void The_tool_trains_and_tests_on_mt10()
    {
        var result = Run(
            "train", MetaWorldData.Assets, "--benchmark", "mt10", "--method", "ls", "--width", "8", "--epochs", "1",
            "--batch-size", "20", "--goals", "1", "--out", RunPath, "--json").Json;

        Assert.Equal(10, result.GetProperty("tasks").GetArrayLength());
        Assert.InRange(Metric(result, "reach", "return"), 1, 5000);
        Run("predict", RunPath, Houses).Refused("run on mt10");
    }

    [Fact]
    public void A_folder_without_the_models_says_where_to_get_them() =>
        Run("train", PathOf("absent"), "--benchmark", "mt10").Refused("Farama-Foundation/Metaworld");

    [Fact]
    public void A_stored_checkpoint_of_format_1_opens_whole()
    {
        using Checkpoint saved = RunFolder.Read(Repository.File("tests/Ntkmtl.Cli.Tests/Fixtures/format-1-sac"));
        var problem = new ControlProblem("points", [new Approach(), new Oppose()], "", new(Policy.Heads, Width: 4, Goals: 2));
        using Learner learner = problem.CreateLearner([0, 1], new RunRequest("", "famo", saved.Run.Spec.Settings), new());

        saved.Restore(learner.Module, learner.Restore);

        Assert.Equal(saved.Run.Test![1][1], learner.Test()[1][1], 1e-3);
        Assert.All(learner.Save(), part =>
        {
            using var bytes = new MemoryStream();
            part.Write(bytes);
            Assert.Equal(saved.Read(part.Name), bytes.ToArray());
        });
    }

    [Fact]
    public void Updates_leave_no_tensors_behind()
    {
        long Growth(string epochs)
        {
            long before = DisposeScopeManager.Statistics.ThreadTotalLiveCount;
            Run("train", Points, "--width", "8", "--epochs", epochs, "--out", RunPath, "--overwrite").Succeeded();
            return DisposeScopeManager.Statistics.ThreadTotalLiveCount - before;
        }

        long brief = Growth("1");
        Assert.True(Growth("6") <= Math.Max(0, brief));
    }

    private Outcome Short(string command, params string[] options) =>
        Run([command, Points, "--width", "8", "--epochs", "2", "--batch-size", "16", "--out", RunPath, .. options]);
}
