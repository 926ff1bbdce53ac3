using System.Text.Json;
using Ntkmtl.Training;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Cli.Tests.Commands;

public sealed class CheckpointTests : ToolTest
{
    [Fact]
    public void An_earlier_run_is_replaced_only_when_asked()
    {
        Train().Succeeded();
        byte[] model = File.ReadAllBytes(Path.Combine(RunPath, RunFolder.ModelFile));

        AssertUntouched(() => Train("--seed", "1").Refused("--resume", "--overwrite"));
        Train("--seed", "1", "--overwrite").Succeeded();

        Assert.NotEqual(model, File.ReadAllBytes(Path.Combine(RunPath, RunFolder.ModelFile)));
    }

    [Theory]
    [InlineData("--epochs 1", "epochs 2, not 1")]
    [InlineData("--seed 1", "seed 0, not 1")]
    [InlineData("--batch-size 16", "batch-size 32, not 16")]
    [InlineData("--method ls", "method 'ntkmtl-sr', not 'ls'")]
    [InlineData("--schedule cosine", "schedule 'constant', not 'cosine'")]
    [InlineData("--raw-targets", "raw-targets false, not true")]
    [InlineData("--width 9", "width 8, not 9")]
    [InlineData("--targets price", "targets 'style,price,sold', not 'price'")]
    [InlineData("--ignore age", "other data")]
    public void A_resume_with_other_settings_is_refused(string options, string reason)
    {
        Train().Succeeded();

        AssertUntouched(() => Train([.. options.Split(' '), "--resume"]).Refused(reason));
    }

    [Fact]
    public void A_resume_notices_one_changed_cell_but_not_other_line_ends()
    {
        Train().Succeeded();
        string text = File.ReadAllText(Houses);

        File.WriteAllText(Houses, text.ReplaceLineEndings("\r\n"));
        Assert.Contains("finished earlier", Train("--resume").Succeeded().Error);
        File.WriteAllText(Houses, text.Insert(text.IndexOf('\n') + 1, "1"));
        AssertUntouched(() => Train("--resume").Refused("other data"));
    }

    [Fact]
    public void A_newer_format_and_an_edited_part_are_refused()
    {
        Train().Succeeded();

        EditCheckpoint("run.json", text => text.Replace("\"threads\": 1", "\"threads\": 2"));
        AssertUntouched(() => Train("--resume").Refused("damaged", "run.json"));
        EditCheckpoint("manifest.json", _ => """{ "format": 2, "parts": [] }""");
        AssertUntouched(() => Train("--resume").Refused("format 2", "Upgrade"));
        Run("predict", RunPath, Houses).Refused("format 2");
    }

    [Fact]
    public void Damage_anywhere_is_refused_or_changes_nothing()
    {
        Train().Succeeded();
        byte[] whole = File.ReadAllBytes(CheckpointPath);
        string expected = Contents();
        var random = new RandomStream(1, Draw.Data);
        int refused = 0;
        for (int trial = 0; trial < 1000; trial++)
        {
            // Half of the trials hit the zip's directory, at the end.
            byte[] damaged = trial % 10 == 0 ? whole[..random.Next(whole.Length)] : [.. whole];
            if (damaged.Length == whole.Length)
            {
                damaged[^(1 + random.Next(trial % 2 == 0 ? whole.Length : 1000))] ^= (byte)(1 << random.Next(8));
            }

            File.WriteAllBytes(CheckpointPath, damaged);
            try
            {
                Assert.Equal(expected, Contents());
            }
            catch (InputException)
            {
                refused++;
            }
        }

        Assert.InRange(refused, 600, 1000);

        string Contents()
        {
            using Checkpoint checkpoint = RunFolder.Read(RunPath);
            return Json.Text(checkpoint.Run) + Convert.ToHexString(checkpoint.Read(Checkpoint.BestWeights));
        }
    }

    [Fact]
    public void A_folder_takes_one_run_at_a_time()
    {
        using var held = RunFolder.Open(RunPath, ExistingRun.Refuse, new SideFiles(_ => { }));

        Train("--resume").Refused("in use");
    }

    [Fact]
    public void A_resume_restores_the_files_that_are_made_from_the_checkpoint()
    {
        string results = Train("--json").Succeeded().Output;
        string[] derived = [.. Directory.GetFiles(RunPath).Except([CheckpointPath])];
        byte[][] contents = [.. derived.Select(File.ReadAllBytes)];
        Array.ForEach(derived, File.Delete);

        Assert.Equal(results, Train("--json", "--resume").Output);
        Assert.Equal(contents, derived.Select(File.ReadAllBytes));
    }

    [LinuxFact]
    public void A_full_disk_leaves_the_last_checkpoint_intact()
    {
        Train("--out", PathOf("unbroken")).Succeeded();
        Assert.Equal(130, Run(new CancellationToken(canceled: true), Arguments("train")).Code);

        // Every write to this device fails as on a full disk.
        File.CreateSymbolicLink(CheckpointPath + ".partial", "/dev/full");
        AssertUntouched(() =>
        {
            Outcome full = Train("--resume");
            Assert.Equal(1, full.Code);
            Assert.Matches("error: .*No space left.*--resume", full.Error);
        });
        Train("--resume").Succeeded();

        AssertSameRun(PathOf("unbroken"), RunPath);
    }

    // Never regenerate this fixture: it stands for the runs that users keep.
    [Fact]
    public void A_checkpoint_of_format_1_predicts_and_resumes()
    {
        string fixture = Repository.File("tests/Ntkmtl.Cli.Tests/Fixtures/format-1");
        Directory.CreateDirectory(RunPath);
        File.Copy(Path.Combine(fixture, RunFolder.CheckpointFile), CheckpointPath);
        File.Copy(Path.Combine(fixture, "houses.csv"), Houses, overwrite: true);

        string[][] expected = [.. File.ReadLines(Path.Combine(fixture, "predictions.csv")).Select(line => line.Split(','))];
        string[][] predicted = Run("predict", RunPath, Houses).Rows;
        JsonElement resumed = Train("--method", "uw", "--epochs", "4", "--learning-rate", "0.02", "--resume", "--json").Json;

        Assert.Equal(expected.Select(row => (row[0], row[2])), predicted.Select(row => (row[0], row[2])));
        Assert.All(expected.Zip(predicted).Skip(1), pair => Assert.Equal(Number(pair.First[1]), Number(pair.Second[1]), 5.0));
        JsonElement finished = JsonDocument.Parse(File.ReadAllText(Path.Combine(fixture, RunFolder.ResultsFile))).RootElement;
        Assert.Equal(Metric(finished, "price", "mae"), Metric(resumed, "price", "mae"), 50.0);
    }

    private void AssertUntouched(Action action)
    {
        string[] Files() =>
        [
            .. Directory.GetFiles(RunPath).Where(file => new FileInfo(file).LinkTarget is null).Order()
                .Select(file => file + Convert.ToHexString(File.ReadAllBytes(file))),
        ];
        string[] before = Files();
        action();
        Assert.Equal(before, Files());
    }
}
