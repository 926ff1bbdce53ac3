using System.Text.Json;
using Ntkmtl.Cli.Tests.Export;

namespace Ntkmtl.Cli.Tests.Commands;

public sealed class SharingTests : ExportToolTest
{
    public static TheoryData<string> Kinds => ["cgc", "ple", "cross-stitch", "dselect-k", "ltb"];

    [Theory, MemberData(nameof(Kinds))]
    public void Each_kind_learns_a_table_and_is_then_evaluated_and_exported(string kind)
    {
        // LTB trains one path at a time, and so needs more steps.
        string epochs = kind == "ltb" ? "50" : "12";
        JsonElement trained = Train("--sharing", kind, "--epochs", epochs, "--learning-rate", "0.03", "--json").Json;

        JsonElement evaluated = Run("evaluate", RunPath, Houses, "--json").Json;

        Assert.All([trained, evaluated], result => Assert.InRange(Metric(result, "style", "accuracy"), 0.9, 1));
        Assert.All([trained, evaluated], result => Assert.InRange(Metric(result, "price", "mae"), 0, 40_000));
        AssertAnswersAsPredict(RunPath, Spoiled(Houses, 120));
    }

    [Theory, MemberData(nameof(Kinds))]
    public void Each_kind_resumes_bit_for_bit_and_only_as_itself(string kind)
    {
        // Watching the eigenvalues runs the model too, which must not use up LTB's noise.
        string[] options = ["--sharing", kind, "--method", "famo", "--watch-every", kind == "ltb" ? "4" : "0"];
        Train([.. options, "--epochs", "3", "--out", PathOf("unbroken")]).Succeeded();
        Train([.. options, "--epochs", "1"]).Succeeded();

        Train([.. options[2..], "--resume"]).Refused($"sharing '{kind}', not unset");
        Train([.. options, "--epochs", "3", "--resume"]).Succeeded();

        AssertSameRun(PathOf("unbroken"), RunPath);
    }

    [Theory]
    [InlineData("--sharing mmoe", "--experts 4")]
    [InlineData("--sharing plain", "")]
    public void Two_kinds_are_other_names_for_the_first_release_s_networks(string named, string before)
    {
        Train([.. before.Split(' ', StringSplitOptions.RemoveEmptyEntries), "--out", PathOf("before")]).Succeeded();

        Train(named.Split(' ')).Succeeded();

        AssertSameRun(PathOf("before"), RunPath);
    }

    [Fact]
    public void A_stored_run_gives_the_answers_that_it_gave()
    {
        string folder = Repository.File("tests/Ntkmtl.Cli.Tests/Fixtures/format-1-ple");
        string[][] expected = [.. File.ReadLines(Path.Combine(folder, "answers.csv")).Select(line => line.Split(','))];

        string[][] answers = Run("predict", folder, Path.Combine(folder, "../format-1/houses.csv")).Rows[..expected.Length];

        Assert.Equal(expected.Select(row => row[1..]), answers.Select(row => row[1..]));
        Assert.All(expected.Zip(answers).Skip(1), row => Assert.Equal(Number(row.First[0]), Number(row.Second[0]), 10.0));
    }

    [Theory, InlineData("ple"), InlineData("ltb")]
    public void A_comparison_trains_each_single_task_with_the_same_kind(string kind)
    {
        Compare("--sharing", kind, "--methods", "ls", "--seeds", "1", "--epochs", "1").Succeeded();

        string[] runs = Directory.GetFiles(RunPath, "checkpoint.zip", SearchOption.AllDirectories);
        Assert.Equal(4, runs.Length);
        Assert.All(runs, run =>
        {
            using var checkpoint = Training.Runs.Checkpoint.Open(run);
            Assert.Equal(kind, (string?)checkpoint.Run.Preprocessing!["sharing"]);
        });
    }

    [Theory]
    [InlineData("--sharing soft", "plain or mmoe or cgc or ple or cross-stitch or dselect-k or ltb")]
    [InlineData("--sharing ltb --experts 3", "--sharing ltb has no experts")]
    [InlineData("--sharing plain --experts 3", "--sharing plain has no experts")]
    [InlineData("--experts 1", "at least 2 for mmoe")]
    [InlineData("--sharing dselect-k --experts 1", "at least 2 for dselect-k")]
    [InlineData("--sharing ple --depth 1", "--depth of at least 2")]
    [InlineData("--sharing cgc --embeddings", "--embeddings or --sharing cgc, not both")]
    [InlineData("--sharing cross-stitch --width 16384 --depth 2", "too large")]
    public void Options_that_do_not_fit_are_refused(string options, string words) => Train(options.Split(' ')).Refused(words);
}
