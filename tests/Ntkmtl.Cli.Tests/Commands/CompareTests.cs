using System.Text.Json;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Cli.Tests.Commands;

public sealed class CompareTests : ToolTest
{
    [Fact]
    public void Delta_m_and_its_error_come_from_each_seeds_own_baselines()
    {
        JsonElement result = Compare("--targets", "price,sold", "--methods", "ls", "ntkmtl", "--seeds", "2", "--json").Json;

        double Test(int seed, string run, int task)
        {
            using Checkpoint checkpoint = RunFolder.Read(Path.Combine(RunPath, $"seed-{seed}", run));
            return checkpoint.Run.Test![task][0];
        }

        double Delta(int seed) => 50 * (
            (Test(seed, "ls", 0) / Test(seed, "single-1-price", 0)) - (Test(seed, "ls", 1) / Test(seed, "single-2-sold", 0)));
        JsonElement ls = result.GetProperty("results")[0], ntk = result.GetProperty("results")[1];
        Assert.Equal((Delta(0) + Delta(1)) / 2, ls.GetProperty("delta_m").GetDouble(), 1e-9);
        Assert.Equal(Math.Abs(Delta(0) - Delta(1)) / 2, ls.GetProperty("delta_m_standard_error").GetDouble(), 1e-9);
        Assert.Equal((Test(0, "ls", 0) + Test(1, "ls", 0)) / 2, Metric(ls, "price", "mae"), 1e-6);
        Assert.Equal(3, ls.GetProperty("mean_rank").GetDouble() + ntk.GetProperty("mean_rank").GetDouble());
    }

    [Fact]
    public void With_one_task_the_plain_sum_is_exactly_its_baseline()
    {
        JsonElement result =
            Compare("--targets", "price", "--methods", "ls", "--seeds", "1", "--json").Json.GetProperty("results")[0];

        Assert.Equal(0, result.GetProperty("delta_m").GetDouble());
        Assert.Equal(JsonValueKind.Null, result.GetProperty("delta_m_standard_error").ValueKind);
    }

    [Fact]
    public void A_resume_with_more_methods_trains_only_those_and_equals_train()
    {
        Compare("--methods", "ls", "--seeds", "1").Succeeded();
        Compare("--methods", "ls", "--seeds", "1").Refused("--resume");
        Compare("--methods", "ls", "--seeds", "1", "--epochs", "1", "--resume").Refused("epochs 2, not 1");

        Outcome more = Compare("--methods", "ls,ntkmtl", "--seeds", "1", "--resume").Succeeded();
        Train("--method", "ntkmtl", "--out", PathOf("alone")).Succeeded();

        Assert.Equal(4, more.Error.Split('\n').Count(line => line.Contains("finished earlier")));
        Assert.Contains("mean rank", more.Output);
        Compare("--methods", "ls", "--resume", "--out", PathOf("alone")).Refused("not a comparison");
        AssertSameRun(PathOf("alone"), Path.Combine(RunPath, "seed-0", "ntkmtl"));
        Run("predict", RunPath, Houses).Refused("several runs", "seed-0");
        Assert.Equal(["price"], Run("predict", Path.Combine(RunPath, "seed-0", "single-2-price"), Houses).Rows[0]);
    }

    [Fact]
    public void A_method_that_diverges_is_reported_and_the_others_are_ranked()
    {
        Outcome outcome = Compare("--methods", "uw:lr=1e9", "ls", "--seeds", "1", "--json");

        JsonElement result = JsonDocument.Parse(outcome.Output).RootElement;
        Assert.Equal(1, outcome.Code);
        Assert.Equal("ls", Assert.Single(result.GetProperty("results").EnumerateArray()).GetProperty("method").GetString());
        Assert.Contains("uw:lr=1e9 diverged on seed 0", outcome.Error);
    }

    [Fact]
    public void Methods_are_checked_before_any_training()
    {
        Compare("--methods", "ls", "famous").Refused("'famous'");
        Compare("--methods", "ntkmtl", "ntkmtl:n=1").Refused("same method");
        Compare().Refused("--methods");
        Assert.False(Path.Exists(RunPath));
    }
}
