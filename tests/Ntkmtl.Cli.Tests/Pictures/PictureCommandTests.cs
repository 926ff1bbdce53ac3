using System.Text.Json;
using Ntkmtl.Problems.Pictures;
using Ntkmtl.Problems.Pictures.Files;
using Ntkmtl.Training;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Cli.Tests.Pictures;

public sealed class PictureCommandTests : PictureTest
{
    [Fact]
    public void One_model_learns_a_mask_a_map_a_label_and_a_number_and_answers_at_each_photo_s_size()
    {
        string table = Discs(80);

        JsonElement result = RunOn("train", table, "--epochs", "25", "--depth", "3", "--image-size", "32x24", "--json").Json;

        Assert.InRange(Metric(result, "mask", "miou"), 85, 100);
        Assert.InRange(Metric(result, "depth", "mae"), 0, 300);
        Assert.InRange(Metric(result, "radius", "mae"), 0, 2);
        Assert.Equal(1, Metric(result, "colour", "auroc"));
        string[][] answers = Run("predict", RunPath, table, "--out", PathOf("out"), "--probabilities").Rows;
        Assert.Equal(["depth", "colour", "colour=blue", "colour=red", "mask", "radius"], answers[0]);
        Assert.All([0, 1], row =>
        {
            Raster mask = Read(answers[row + 1][4]), depth = Read(answers[row + 1][0]);
            Assert.Equal(new PictureSize(SizeOf(row).Width, SizeOf(row).Height), mask.Size);
            Assert.Equal((mask.Size, 16), (depth.Size, depth.Bits));
            Assert.InRange(MeanGap(mask, Read(PathOf($"masks/{row}.png"))), 0, 0.1);
            Assert.InRange(MeanGap(depth, Read(PathOf($"depths/{row}.png"))), 0, 300);
        });
        string report = File.ReadAllText(Path.Combine(RunPath, RunFolder.ReportFile));
        Assert.All(["mask: truth", "depth: ntkmtl-sr", "<div>colour: ", "<div>radius: "], part => Assert.Contains(part, report));

        Run("predict", RunPath, table, "--out", PathOf("out")).Refused("exists", "--overwrite");
        Run("predict", RunPath, table, "--out", PathOf("out"), "--overwrite").Succeeded();
    }

    [Theory]
    [InlineData("none")]
    [InlineData("mirror")]
    public void Evaluating_the_test_file_gives_the_test_metrics_and_constant_answers(string views)
    {
        string[] lines = File.ReadAllLines(Discs(30));
        Directory.CreateDirectory(PathOf("later"));
        string test = Write("later/test.csv", [lines[0], .. lines[21..].Select(line => line.Replace(",ph", ",../ph")
            .Replace(",ma", ",../ma").Replace(",de", ",../de"))]);
        Put("masks/21.png", Drawn.Grey(44, 30, (_, _) => 9));

        Outcome trained = RunOn(
            "train", Write("first.csv", lines[..21]), "--test", test, "--inputs", "photo,id", "--average", views, "--json");
        JsonElement evaluated = Run("evaluate", RunPath, test, "--threads", "1", "--average", views, "--json").Json;

        Assert.Contains("21.png' has a class that training did not have", trained.Error);
        Assert.Equal(trained.Json.GetProperty("tasks").ToString(), evaluated.GetProperty("tasks").ToString());
        double[] known = [.. Enumerable.Range(20, 10).Where(row => row % 7 != 6).Select(row =>
        {
            float[] classes = [.. Read(PathOf($"masks/{row}.png")).Pixels.Select(Raster.ValueOf).Where(each => each != 255)];
            return 100.0 * classes.Count(each => each == 0) / classes.Length;
        })];
        JsonElement constant = evaluated.GetProperty("tasks")[2].GetProperty("constant");
        Assert.Equal(known.Average(), constant.GetProperty("pixel_accuracy").GetDouble(), tolerance: 1);
    }

    [Fact]
    public void Other_columns_and_further_pictures_are_inputs_beside_the_photo()
    {
        Discs(60);
        string Line(int row) => $"photos/{row}.png,depths/{row}.png,{(row % 3 == 0 ? "north,9.5" : "south,0")}";
        string table = Write("towns.csv", ["photo,second,town,price", .. Enumerable.Range(0, 60).Select(Line)]);

        Outcome outcome = RunOn(
            "train", table, "--targets", "price", "--kind", "price=regression", "--inputs", "photo,second,town", "--depth", "2",
            "--epochs", "20", "--image-size", "8", "--json");

        Assert.InRange(Metric(outcome.Json, "price", "mae"), 0, 1);
        Assert.Contains("0 is black and 8191 is white", outcome.Error);
    }

    [Theory]
    [InlineData("--network mtan")]
    [InlineData("--network resnet --depth 2")]
    public void A_comparison_shows_every_model_and_each_of_its_runs_predicts(string network)
    {
        string table = Discs();

        Outcome outcome = RunOn(
            "compare", table,
            [.. network.Split(' '), "--targets", "mask,colour", "--methods", "ntkmtl", "--seeds", "1", "--image-size", "20x12"]);

        Assert.Contains("single-task", outcome.Succeeded().Output);
        Assert.Contains("mask: single-task", File.ReadAllText(Path.Combine(RunPath, RunFolder.ReportFile)));
        string[] runs = Directory.GetFiles(RunPath, RunFolder.CheckpointFile, SearchOption.AllDirectories);
        string alone = Assert.Single(runs, run => Path.GetDirectoryName(run)!.EndsWith("colour", StringComparison.Ordinal));
        Assert.Equal(["colour"], Run("predict", alone, table).Rows[0]);
    }

    [Fact]
    public void A_stopped_run_resumes_exactly_and_notices_a_changed_picture()
    {
        string table = Discs();
        PictureProblem problem = Open(table, AllTargets);
        var request = new RunRequest(RunPath, "ntkmtl-sr", problem.Defaults with { Epochs = 2, BatchSize = 4 });
        using var stopper = new StopAfterOneStep();

        TrainingRun.Train(problem, request with { Folder = PathOf("unbroken") }, Guarded);
        Assert.Throws<OperationCanceledException>(() =>
            TrainingRun.Train(problem, request, new() { Observer = stopper, Cancellation = stopper.Token }));
        TrainingRun.Train(Open(table, AllTargets), request, new() { Existing = ExistingRun.Resume });

        AssertSameRun(PathOf("unbroken"), RunPath);
        File.Copy(PathOf("photos/2.png"), PathOf("photos/0.png"), overwrite: true);
        RunOn("train", table, "--resume", "--depth", "2", "--epochs", "2", "--batch-size", "4").Refused("other data");
    }

    [Fact]
    public void A_stored_run_still_gives_its_answers()
    {
        string stored = Repository.File("tests/Ntkmtl.Cli.Tests/Fixtures/format-1-pictures");

        JsonElement result = Run("evaluate", stored, Discs(), "--json").Json;

        using var expected = JsonDocument.Parse(File.ReadAllText(Path.Combine(stored, "evaluation.json")));
        (string Task, string Name)[] metrics = [("mask", "miou"), ("depth", "mae"), ("colour", "auroc"), ("radius", "mae")];
        Assert.All(metrics, each =>
            Assert.Equal(1, Metric(result, each.Task, each.Name) / Metric(expected.RootElement, each.Task, each.Name), 0.01));
    }

    [Fact]
    public void A_new_run_describes_its_split_as_a_stored_one_does_so_that_those_resume()
    {
        RunOn("train", Discs(), "--targets", "colour", "--inputs", "photo").Succeeded();

        static string SplitOf(string folder)
        {
            using Checkpoint saved = RunFolder.Read(folder);
            return string.Join(' ', saved.Run.Spec.Problem.Skip(1).Take(3).Select(entry => Json.Text(entry)));
        }

        Assert.Equal(SplitOf(Repository.File("tests/Ntkmtl.Cli.Tests/Fixtures/format-1-pictures")), SplitOf(RunPath));
        Assert.Contains("time_split", SplitOf(RunPath));
    }

    [Fact]
    public void Inspect_tells_pictures_from_categories() =>
        Assert.Matches(@"photo +picture[\s\S]*colour +category", Run("inspect", Discs()).Succeeded().Output);

    [RealDataFact("leaves/outlined.csv")]
    public void Real_masks_in_colour_are_read_with_the_authors_split()
    {
        string notes = RunOn(
            "train", Repository.Data("leaves/outlined.csv"), "--targets", "mask,severity", "--split", "split", "--depth", "1",
            "--image-size", "16x8").Succeeded().Error;

        Assert.Contains("3 classes by colour: '#000000', '#ff0000', '#00b000'", notes);
        Assert.Contains("400 for training, 50 for validation, 50 for the test", notes);
    }

    private static double MeanGap(Raster answer, Raster truth) =>
        answer.Pixels.Zip(truth.Pixels, (one, other) => Math.Abs(Raster.ValueOf(one) - Raster.ValueOf(other)))
            .Skip(truth.Size.Width).Average();
}
