using Ntkmtl.Training.Runs;

namespace Ntkmtl.Cli.Tests.Commands;

/// <summary>
/// A run of the first release, with that release's answers. Its synthetic table has row names, times, a unit, labels that
/// differ in case, NA, dots for a gap and classes with leading zeros, all of which a new run reads otherwise.
/// </summary>
public sealed class FirstRulesTests : ToolTest
{
    private static readonly string Stored = Path.Combine(Repository.Root, "tests", "Ntkmtl.Cli.Tests", "Fixtures", "first-rules");

    private static readonly string[] Command =
    [
        "train", Path.Combine(Stored, "visits.csv"), "--targets", "fee,zip", "--kind", "zip=classes", "--method", "ls",
        "--epochs", "2", "--width", "4", "--depth", "1",
    ];

    [Fact]
    public void It_answers_as_it_did_even_for_another_unit()
    {
        string[][] expected = [.. File.ReadLines(Path.Combine(Stored, "answers.csv")).Select(line => line.Split(','))];

        string[][] answers = Run("predict", Stored, Path.Combine(Stored, "later.csv")).Rows;

        Assert.Equal(expected.Select(row => row[1]), answers.Select(row => row[1]));
        Assert.All(expected.Zip(answers).Skip(1), pair => Assert.Equal(Number(pair.First[0]), Number(pair.Second[0]), 1e-3));
    }

    [Fact]
    public void It_resumes_with_the_same_inputs_while_a_new_run_takes_the_new_rules()
    {
        Directory.CreateDirectory(RunPath);
        File.Copy(Path.Combine(Stored, RunFolder.CheckpointFile), CheckpointPath);

        string resumed = Run([.. Command, "--out", RunPath, "--resume"]).Succeeded().Error;
        string fresh = Run([.. Command, "--out", RunPath, "--overwrite"]).Succeeded().Error;

        Assert.Contains("finished earlier", resumed);
        Assert.Contains("Inputs: 'column1', 'at'", resumed);
        Assert.Contains("Inputs: 'at'", fresh);
        Assert.Contains("Inputs: 'at'", Run([.. Command, "--out", RunPath, "--resume"]).Succeeded().Error);
    }
}
