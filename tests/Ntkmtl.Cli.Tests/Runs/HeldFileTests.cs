using Ntkmtl.Problems.Tabular;
using Ntkmtl.Training;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Cli.Tests.Runs;

/// <summary>
/// Windows will not delete or replace a file that Excel has open. No system will do so to a folder, which stands in for it here.
/// </summary>
public sealed class HeldFileTests : ToolTest
{
    [Theory]
    [InlineData(RunFolder.HistoryFile)]
    [InlineData(RunFolder.WatchedFile)]
    [InlineData(RunFolder.ModelFile)]
    [InlineData(RunFolder.ResultsFile)]
    [InlineData(RunFolder.ReportFile)]
    public void A_file_that_cannot_be_replaced_gets_a_warning_and_a_resume_writes_it(string name)
    {
        Train("--out", PathOf("unhindered")).Succeeded();
        string file = Path.Combine(RunPath, name);
        Directory.CreateDirectory(file);

        Outcome hindered = Train().Succeeded();

        Assert.Matches($"warning: .*{name} is out of date.*--resume", hindered.Error);
        Assert.Contains("price", hindered.Output);
        Assert.Empty(Directory.GetFiles(RunPath, "*.partial"));
        AssertSameRun(PathOf("unhindered"), RunPath);

        Directory.Delete(file);
        Assert.DoesNotContain("out of date", Train("--resume").Succeeded().Error);
        Assert.Equal(File.ReadAllLines(Path.Combine(PathOf("unhindered"), name)).Length, File.ReadAllLines(file).Length);
    }

    [Fact]
    public void A_history_that_is_released_during_the_run_ends_up_whole_after_one_warning()
    {
        string history = Path.Combine(RunPath, RunFolder.HistoryFile);
        Directory.CreateDirectory(history);
        var problem = new TableProblem(TableData.Read(new TableRequest(Houses, ["price"]) { Width = 8 }), seed: 0);
        var user = new Releaser(history, inEpoch: 3);

        RunRecord run =
            TrainingRun.Train(problem, new(RunPath, "ls", problem.Defaults with { Epochs = 4 }), new() { Observer = user });

        Assert.Equal(HistoryCsv.Text(run), File.ReadAllText(history));
        Assert.Contains(RunFolder.HistoryFile, Assert.Single(user.Notes));
    }

    [Fact]
    public void A_model_that_an_overwritten_run_left_behind_is_replaced()
    {
        Train().Succeeded();
        string model = Path.Combine(RunPath, RunFolder.ModelFile);
        byte[] earlier = File.ReadAllBytes(model);
        Train("--seed", "1", "--overwrite").Succeeded();
        byte[] own = File.ReadAllBytes(model);
        File.WriteAllBytes(model, earlier);

        Train("--seed", "1", "--resume").Succeeded();

        Assert.Equal(own, File.ReadAllBytes(model));
    }

    private sealed class Releaser(string held, int inEpoch) : IRunObserver
    {
        public List<string> Notes { get; } = [];

        public void Advance(int epoch, int epochs, double done)
        {
            if (epoch == inEpoch && Directory.Exists(held))
            {
                Directory.Delete(held);
            }
        }

        public void Note(string text) => Notes.Add(text);

        public void Plan(int runs) { }

        public void Begin(string label, double done) { }

        public void End(RunRecord? run) { }
    }
}
