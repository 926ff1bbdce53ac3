using System.Globalization;
using System.Text.Json;
using Ntkmtl.Problems.Fitting;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Training;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Cli.Tests.Commands;

/// <summary>Fits of synthetic tables. Most take a small share of the usual effort.</summary>
public sealed class FitTests : ToolTest
{
    private const string Quick = "0.01";

    private static readonly string[] Targets = ["style", "price", "sold"];

    [Fact]
    public void A_fit_learns_every_kind_of_target_and_predict_gives_its_model()
    {
        string test = Write("test.csv", HouseLines(200).Where((_, line) => line is 0 or > 120));

        FitResult result = Fit(new TableRequest(Houses, Targets) { TestPath = test });

        JsonElement evaluated = Run("evaluate", RunPath, test, "--json").Json;
        Assert.Equal((true, MeasuredRows.Test, 80), (result.Finished, result.MeasuredOn, result.Rows));
        Assert.Equal(1, result.Tasks[0].Metrics["accuracy"]);
        Assert.InRange(result.Tasks[1].Metrics["mae"], 0, 0.1 * result.Tasks[1].Constant!["mae"]);
        Assert.InRange(result.Tasks[2].Metrics["auroc"], 0.97, 1);
        Assert.Equal(result.Tasks[1].Metrics["mae"], Metric(evaluated, "price", "mae"), tolerance: 0.1);
        Assert.All(Enumerable.Range(0, 3), task => Assert.Equal(1, result.Trials.Sum(trial => trial.Shares[task]), 12));
        Assert.Equal(
            [RunFolder.CheckpointFile, RunFolder.ModelFile, RunFolder.ReportFile],
            Directory.GetFileSystemEntries(RunPath).Select(Path.GetFileName).Order());
    }

    [Fact]
    public void A_fit_that_is_stopped_and_resumed_on_other_threads_equals_an_unbroken_one()
    {
        var request = new TableRequest(Write("marked.csv", MarkedHouses()), Targets) { SplitColumn = "part" };
        Fit(request, new FitContext(PathOf("unbroken"), "", Seed: 4) { Workers = 1 });

        foreach (int reports in new[] { 30, 170 })
        {
            using var stop = new CancellationTokenSource();
            int count = 0;
            var context = new FitContext(RunPath, "", Seed: 4)
            {
                Workers = 2,
                Existing = ExistingRun.Resume,
                Cancellation = stop.Token,
                Progress = _ =>
                {
                    if (Interlocked.Increment(ref count) >= reports)
                    {
                        stop.Cancel();
                    }
                },
            };
            Assert.Throws<OperationCanceledException>(() => Fit(request, context));
            Assert.Contains("The fit is unfinished", Run("predict", RunPath, Houses).Succeeded().Error);
        }

        // With no time at all, a resume still gets as far as the networks in the folder.
        var hurried = new FitContext(RunPath, "", Seed: 4) { Existing = ExistingRun.Resume, TimeLimit = TimeSpan.Zero };
        Assert.True(Fit(request, hurried).Trials.Count > 4);
        Fit(request, new FitContext(RunPath, "", Seed: 4) { Workers = 3, Existing = ExistingRun.Resume });

        Assert.Equal(Model(PathOf("unbroken")), Model(RunPath));
        Outcome again = Command(request.Path, "style,price,sold", "--split", "part", "--seed", "4", "--resume", "--json");
        Assert.True(again.Json.GetProperty("finished").GetBoolean());
        Assert.Contains("finished earlier", again.Error);
    }

    [Fact]
    public void The_time_limit_leaves_a_model_and_says_how_to_finish_it()
    {
        Outcome outcome = Command(Houses, "price,sold", "--json");

        Assert.False(outcome.Json.GetProperty("finished").GetBoolean());
        Assert.Equal("validation", outcome.Json.GetProperty("measured_on").GetString());
        Assert.Contains($"--out {RunPath} --resume", outcome.Error);
        Assert.Equal(121, Run("predict", RunPath, Houses).Rows.Length);
        Command(Houses, "price,sold").Refused("already holds a run");
        Command(Houses, "price", "--resume").Refused("targets");
        Command(Houses, "price,sold", "--resume", "--seed", "1").Refused("--seed");
        Train("--resume").Refused("'fit'");
        Assert.Matches(@"validation rows[\s\S]*price +rmse[\s\S]*--test", Command(Houses, "price", "--overwrite").Output);
    }

    [Fact]
    public void A_limit_that_has_passed_stops_a_fit_at_its_first_validation()
    {
        List<double> reports = [];
        var context = new FitContext(RunPath, "", Seed: 0) { Workers = 1, TimeLimit = TimeSpan.Zero, Progress = reports.Add };

        FitResult result = Fit(new TableRequest(Houses, ["price"]), context, effort: 0.002);

        Assert.False(result.Finished);
        Assert.Single(reports);
    }

    [Fact]
    public void An_overwriting_fit_that_fails_or_is_stopped_leaves_the_old_model_and_can_be_resumed()
    {
        const double Effort = 0.002;
        var request = new TableRequest(Write("marked.csv", MarkedHouses()), ["price"]) { SplitColumn = "part" };
        Fit(request, new FitContext(PathOf("unbroken"), "", Seed: 1), Effort);
        Fit(request with { Targets = ["sold"] }, effort: Effort);
        byte[][] Files() => [.. Directory.GetFiles(RunPath).Order().Select(File.ReadAllBytes)];
        byte[][] before = Files();
        using var stop = new CancellationTokenSource();
        var context = new FitContext(RunPath, "", Seed: 1) { Existing = ExistingRun.Overwrite, Cancellation = stop.Token };

        Assert.Throws<IOException>(() => Fit(request, context with { Progress = _ => throw new IOException() }, Effort));
        Assert.Equal(before, Files());
        Assert.Throws<OperationCanceledException>(() => Fit(request, context with { Progress = _ => stop.Cancel() }, Effort));
        Assert.Equal(before, Files());
        Assert.Equal("sold", Run("predict", RunPath, Houses).Rows[0][0]);
        Assert.Contains("finished earlier", Command(request.Path, "sold", "--split", "part", "--resume").Succeeded().Error);

        // The limit ends the replacement early, and what it has trained goes along.
        var resumed = new FitContext(RunPath, "", Seed: 1) { Existing = ExistingRun.Resume };
        Assert.False(Fit(request, resumed with { TimeLimit = TimeSpan.Zero }, Effort).Finished);
        Assert.Equal("price", Run("predict", RunPath, Houses).Rows[0][0]);
        Assert.Equal([TrialTrainer.Folder(resumed)], Directory.GetDirectories(RunPath));
        Assert.Contains("price", File.ReadAllText(Path.Combine(RunPath, RunFolder.ReportFile)));
        Fit(request, resumed, Effort);
        Assert.Equal(Model(PathOf("unbroken")), Model(RunPath));
    }

    [Fact]
    public void Test_rows_change_nothing_in_the_model()
    {
        byte[] ModelWith(string testPrice)
        {
            IEnumerable<string> test = Enumerable.Range(0, 30).Select(age => $"{testPrice},{age},Zed,{testPrice},no,flat,test");
            string path = Write("marked.csv", MarkedHouses().Concat(test));
            var request = new TableRequest(path, ["price"]) { SplitColumn = "part" };
            var context = new FitContext(RunPath, "", Seed: 0) { Existing = ExistingRun.Overwrite };

            // Trials beyond the four tryouts are chosen by their results, where the test could leak too.
            Assert.True(Fit(request, context, effort: 0.01).Trials.Count > 4);
            return Model(RunPath);
        }

        Assert.Equal(ModelWith("1"), ModelWith("900000"));
    }

    [Fact]
    public void Folds_keep_groups_whole_and_validate_every_row_once()
    {
        string path = Write("groups.csv", Enumerable.Range(0, 90).Select(row => $"{row % 13},{row},{row % 7}").Prepend("g,x,y"));
        var table = TableData.Read(new TableRequest(path, ["y"]) { Group = "g" });

        Fold[] folds = Folds.Cut(table, table.Rows, validation: 0, seed: 2);

        Assert.Equal(Enumerable.Range(0, 90), folds.SelectMany(fold => fold.Validation).Select(place => (int)place).Order());
        Assert.DoesNotContain(folds, fold => fold.Training.Any(row => fold.Validation.Any(other => other % 13 == row % 13)));
        Assert.Equal(5, folds.Length);
    }

    [Fact]
    public void No_fold_holds_out_a_group_with_most_of_the_rows()
    {
        IEnumerable<string> rows = Enumerable.Range(0, 300).Select(row => $"{Math.Min(row, 3)},{row},{row}");
        string path = Write("groups.csv", rows.Prepend("g,x,y"));
        var table = TableData.Read(new TableRequest(path, ["y"]) { Group = "g" });

        Fold[] folds = Folds.Cut(table, table.Rows, validation: 0, seed: 0);

        Assert.Equal([0, 1, 2], folds.SelectMany(fold => fold.Validation).Order());
    }

    [Fact]
    public void A_target_that_is_mostly_at_its_floor_stays_above_it_and_noise_is_called_unlearned()
    {
        var random = new RandomStream(1, Draw.Data);
        string Line(int row) => $"{row % 2},{random.Next(1000)},{(row % 10 < 2 ? 7 + random.Next(900) : -0.3)}";
        string path = Write("claims.csv", Enumerable.Range(0, 200).Select(Line).Prepend("half,x,claim"));
        Fit(new TableRequest(path, ["claim"]) { Group = "half" }, effort: 0.002);

        Assert.Contains("No better than always answering the median", Run("evaluate", RunPath, path).Output);
        Assert.All(Run("predict", RunPath, path).Rows[1..], row => Assert.InRange(Number(row[0]), -0.3, 1000));
        Assert.Equal("0", new TargetEncoding("y", TargetKind.Regression, [], new(2.3, 1.7), false).Decode((float)(-2.3 / 1.7)));
    }

    [Fact]
    public void A_longer_limit_adds_rounds_to_the_usual_plan()
    {
        var request = new TableRequest(Write("marked.csv", MarkedHouses()), ["price"]) { SplitColumn = "part" };
        FitResult Within(int seconds) => Fit(
            request, new FitContext(PathOf($"{seconds}"), "", 0) { TimeLimit = TimeSpan.FromSeconds(seconds) }, effort: 0.005);

        var (usual, longer) = (Within(200).Trials, Within(500).Trials);

        Assert.Equal(usual.Count + 4, longer.Count);
        Assert.Equal(
            usual.Select(trial => (trial.Recipe, trial.BestStep)),
            longer.SkipLast(4).Select(trial => (trial.Recipe, trial.BestStep)));
    }

    [Fact]
    public void The_hour_and_the_weekday_are_learned_from_a_timestamp()
    {
        var random = new RandomStream(3, Draw.Data);
        static int Load(DateTime time) => (time.DayOfWeek == DayOfWeek.Sunday ? 5 : 0) + (time.Hour is >= 8 and < 18 ? 10 : 0);
        IEnumerable<DateTime> times = Enumerable.Range(0, 600).Select(_ => new DateTime(2023, 1, 1).AddHours(random.Next(9000)));
        string path = Write("log.csv", times.Select(time => $"{time:s},{Load(time)}").Prepend("time,load"));

        FitResult result = Fit(new TableRequest(path, ["load"]) { TimeColumns = ["time"] }, effort: 0.05);

        Assert.InRange(result.Tasks[0].Metrics["mae"], 0, 0.1 * result.Tasks[0].Constant!["mae"]);
    }

    [Theory]
    [InlineData(20, 2, "")]
    [InlineData(60, 2, "1e30")]
    [InlineData(60, 2, "-1e150")]
    [InlineData(30, 300, "")]
    public void Odd_tables_give_finite_answers(int rows, int targets, string wild)
    {
        var random = new RandomStream(5, Draw.Data);
        string Cell(int row) => row == 7 && wild != "" ? wild : random.NextDouble().ToString(CultureInfo.InvariantCulture);
        string Line(int row) =>
            string.Join(',', [$"{row % 2},1,same,", .. Enumerable.Range(0, 2 + targets).Select(_ => Cell(row))]);
        string header = "half,one,text,none,a,b," + string.Join(',', Enumerable.Range(0, targets).Select(target => $"y{target}"));
        string path = Write("odd.csv", Enumerable.Range(0, rows).Select(Line).Prepend(header));

        JsonElement result = (targets > 2 ? Command(path, "y*", "--json") : FitAndEvaluate(path)).Json;

        Assert.True(double.IsFinite(Metric(result, "y1", "mae")));
        string[][] answers = Run("predict", RunPath, path).Rows[1..];
        Assert.All(answers.SelectMany(row => row), cell => Assert.InRange(Number(cell), -1e4, 1e4));
    }

    [Theory]
    [InlineData("1,same,{0}", "nothing to learn from")]
    [InlineData("{0},same,{0}e300", "too large")]
    public void A_table_that_cannot_be_learned_is_refused(string line, string fault)
    {
        IEnumerable<string> rows = Enumerable.Range(1, 30).Select(row => line.Replace("{0}", $"{row}"));

        Command(Write("bad.csv", rows.Prepend("x,text,y")), "y").Refused(fault);
    }

    [Fact]
    public void Train_runs_the_network_by_a_flag_and_resumes_it_exactly()
    {
        string[] options = ["--embeddings", "--dropout", "0.2", "--method", "famo"];
        Assert.Contains("'ntkmtl fit'", Train([.. options, "--epochs", "3", "--out", PathOf("unbroken")]).Succeeded().Error);
        Train(options).Succeeded();

        Train([.. options, "--epochs", "3", "--resume"]).Succeeded();

        AssertSameRun(PathOf("unbroken"), RunPath);
        Assert.Equal(121, Run("predict", RunPath, Houses).Rows.Length);
        Compare("--embeddings", "--methods", "ntkmtl", "--seeds", "1", "--out", PathOf("compared")).Succeeded();
        Train("--dropout", "0.2", "--overwrite").Refused("--dropout needs --embeddings");
    }

    [Fact]
    public void A_stored_fit_gives_the_answers_that_it_gave()
    {
        string folder = Repository.File("tests/Ntkmtl.Cli.Tests/Fixtures/format-1-fit");
        string[][] expected = [.. File.ReadLines(Path.Combine(folder, "answers.csv")).Select(line => line.Split(','))];

        string[][] answers = Run("predict", folder, Path.Combine(folder, "visits.csv")).Rows;

        Assert.Equal(expected.Select(row => row[1..]), answers.Select(row => row[1..]));
        Assert.All(expected.Zip(answers).Skip(1), row => Assert.Equal(Number(row.First[0]), Number(row.Second[0]), 0.01));
    }

    private static IEnumerable<string> MarkedHouses() =>
        HouseLines(60).Select((line, at) => line + (at == 0 ? ",part" : at % 4 == 0 ? ",val" : ",train"));

    private static byte[] Model(string folder) => File.ReadAllBytes(Path.Combine(folder, RunFolder.ModelFile));

    private Outcome Command(string path, string targets, params string[] options) =>
        Run(["fit", path, "--targets", targets, "--time-limit", Quick, "--out", RunPath, .. options]);

    private Outcome FitAndEvaluate(string path)
    {
        Fit(new TableRequest(path, ["y*"]) { Group = "half" }, effort: 0.002);
        return Run("evaluate", RunPath, path, "--json");
    }

    private FitResult Fit(TableRequest request, FitContext? context = null, double effort = 0.02)
    {
        context ??= new FitContext(RunPath, "", Seed: 0);
        var table = TableData.Read(request);
        using var data = new FitData(table, TableSplit.RowsAsAsked(table, context.Seed), context.Seed);

        // A busy machine must not cut a test short.
        context = context with { TimeLimit = context.TimeLimit ?? TimeSpan.FromSeconds(230) };
        return FitRun.Run(data, new FitPlan(data, effort), context);
    }
}
