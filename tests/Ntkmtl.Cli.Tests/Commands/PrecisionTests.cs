using Ntkmtl.Training.Runs;

namespace Ntkmtl.Cli.Tests.Commands;

public sealed class PrecisionTests : ToolTest
{
    [Fact]
    public void A_run_in_bfloat16_resumes_exactly_and_only_in_bfloat16()
    {
        string unbroken = PathOf("unbroken");
        Train("--precision", "bfloat16", "--epochs", "3", "--out", unbroken).Succeeded();
        Train("--precision", "bfloat16").Succeeded();

        Train("--resume", "--epochs", "3").Refused("--precision 'bfloat16'");
        Train("--precision", "bfloat16", "--resume", "--epochs", "3").Succeeded();

        AssertSameRun(unbroken, RunPath);
        Assert.Contains("trained in bfloat16", File.ReadAllText(Path.Combine(RunPath, "report.html")));
    }

    [Fact]
    public void It_changes_the_weights_but_not_their_type_and_float32_is_the_default()
    {
        byte[] Weights(params string[] options)
        {
            Train([.. options, "--overwrite"]).Succeeded();
            using Checkpoint checkpoint = RunFolder.Read(RunPath);
            return checkpoint.Read(Checkpoint.LastWeights);
        }

        byte[] usual = Weights(), reduced = Weights("--precision", "bfloat16");

        Assert.Equal(usual, Weights("--precision", "float32"));
        Assert.NotEqual(usual, reduced);
        Assert.Equal(usual.Length, reduced.Length);
    }

    [Fact]
    public void Other_precisions_and_equations_are_refused()
    {
        Train("--precision", "float16").Refused("float32 or bfloat16");
        Run("train", "--benchmark", "helmholtz", "--precision", "bfloat16", "--out", RunPath).Refused("--precision", "digits");
    }
}
