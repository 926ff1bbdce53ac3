using System.Text.Json;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Cli.Tests.Commands;

public sealed class TrainTests : ToolTest
{
    [Fact]
    public void Learns_every_kind_of_target_and_reports_them_in_the_order_given()
    {
        JsonElement result = Train("--epochs", "30", "--width", "32", "--learning-rate", "0.01", "--json").Json;

        Assert.Equal("ntkmtl-sr", result.GetProperty("method").GetString());
        Assert.Equal(
            ["style", "price", "sold"],
            result.GetProperty("tasks").EnumerateArray().Select(task => task.GetProperty("name").GetString()));
        Assert.InRange(Metric(result, "style", "accuracy"), 0.9, 1);
        Assert.InRange(Metric(result, "price", "mae"), 100, 25_000);
        Assert.InRange(Metric(result, "sold", "auroc"), 0.9, 1);
    }

    [Fact]
    public void The_same_seed_gives_the_same_run_and_another_seed_does_not()
    {
        JsonElement first = Train("--seed", "5", "--json").Json;
        Train("--seed", "5", "--out", PathOf("again")).Succeeded();
        JsonElement other = Train("--seed", "6", "--out", PathOf("other"), "--json").Json;

        AssertSameRun(RunPath, PathOf("again"));
        Assert.NotEqual(Metric(first, "price", "mae"), Metric(other, "price", "mae"));
    }

    [Fact]
    public void The_history_names_each_loss_by_its_own_task()
    {
        Train("--raw-targets").Succeeded();

        string[][] rows = [.. File.ReadLines(Path.Combine(RunPath, RunFolder.HistoryFile)).Select(line => line.Split(','))];
        double Value(string task, string quantity) =>
            Number(rows.Single(row => row[0] == "2" && row[1] == task && row[2] == quantity)[3]);
        Assert.True(Value("price", "loss") > 1e9 && Value("style", "loss") < 2 && Value("sold", "loss") < 2);
        Assert.True(
            Value("price", "eigenvalue") > Value("style", "eigenvalue") && Value("price", "weight") < Value("style", "weight"));
    }

    [Fact]
    public void Given_weights_follow_the_order_of_the_targets()
    {
        Train("--method", "fixed:weights=2/3/5").Succeeded();

        using Checkpoint checkpoint = RunFolder.Read(RunPath);
        Assert.Equal([2, 3, 5], checkpoint.Run.History[0].Weights);
        Train("--method", "fixed:weights=2/3", "--out", PathOf("short")).Refused("has 2 numbers, but there are 3 tasks");
        Train("--method", "krum:faulty=1", "--out", PathOf("few")).Refused("needs at least 4 tasks");
    }

    [Fact]
    public void The_test_metrics_are_those_of_the_best_validation_epoch()
    {
        // Nothing predicts the age, so training can only overfit.
        string[] options = ["--targets", "age", "--ignore", "sold", "--width", "64", "--learning-rate", "0.01", "--json"];
        JsonElement longer = Train([.. options, "--epochs", "12"]).Json;
        using Checkpoint checkpoint = RunFolder.Read(RunPath);
        int best = checkpoint.Run.History.MinBy(epoch => epoch.Score)!.Epoch;
        JsonElement stopped = Train([.. options, "--epochs", $"{best}", "--out", PathOf("stopped")]).Json;

        Assert.InRange(best, 1, 11);
        Assert.Equal(best, longer.GetProperty("best_epoch").GetInt32());
        Assert.Equal(stopped.GetProperty("tasks").GetRawText(), longer.GetProperty("tasks").GetRawText());
    }

    [Fact]
    public void A_kind_can_be_overridden()
    {
        JsonElement result = Train("--targets", "area,sold", "--kind", "AREA=classes,sold=classes", "--json").Json;

        Assert.InRange(Metric(result, "area", "accuracy"), 0, 1);
        Assert.InRange(Metric(result, "sold", "accuracy"), 0, 1);
    }

    [Fact]
    public void An_undefined_metric_is_explained()
    {
        string table = Write("rare.csv", Enumerable.Range(0, 20).Select(row => $"{row % 7},{(row < 10 ? row % 2 : "")},{row % 5}")
            .Prepend("x,rare,y"));

        Outcome outcome = Run("train", table, "--targets", "rare,y", "--epochs", "1", "--out", RunPath, "--json");

        bool undefined =
            outcome.Json.GetProperty("tasks")[0].GetProperty("metrics").GetProperty("auroc").ValueKind == JsonValueKind.Null;
        Assert.True(undefined, "The three test rows should not hold both classes.");
        Assert.Contains("a metric of rare is undefined", outcome.Error);
    }

    [Fact]
    public void Pivrg_trains_the_baselines_that_it_steers_by()
    {
        Train("--method", "pivrg").Succeeded();
        Compare("--methods", "pivrg", "fairgrad", "--seeds", "1", "--out", PathOf("all")).Succeeded();

        Assert.Equal(3, Directory.GetDirectories(Path.Combine(RunPath, "seed-0")).Length);
        AssertSameRun(RunPath, PathOf("all/seed-0/pivrg"));
        using Checkpoint steered = RunFolder.Read(RunPath), plain = RunFolder.Read(PathOf("all/seed-0/fairgrad"));
        Assert.Equal(plain.Run.History[0].Weights[0], steered.Run.History[0].Weights[0], 1e-4);
        Assert.NotEqual(plain.Run.History[1].Weights[0], steered.Run.History[1].Weights[0], 1e-4);
    }

    [Theory]
    [InlineData("--targets prise", "no column 'prise'")]
    [InlineData("--targets price,PRICE", "twice")]
    [InlineData("--targets ,", "--targets A,B")]
    [InlineData("--ignore price", "both --targets and --ignore")]
    [InlineData("--ignore area,age,town", "no column is left")]
    [InlineData("--method ntk", "Unknown method 'ntk'")]
    [InlineData("--method ntkmtl:m=2", "no option 'm'")]
    [InlineData("--kind price=binary", "more than two values")]
    [InlineData("--kind style=regression", "--numeric")]
    [InlineData("--kind age=classes", "not a target")]
    [InlineData("--kind price=ordinal", "regression|binary|classes")]
    [InlineData("--epochs 0", "--epochs takes a whole number")]
    [InlineData("--batch-size 1", "from 2")]
    [InlineData("--learning-rate NaN", "above 0")]
    [InlineData("--decimal dot", "point or comma")]
    [InlineData("--epoch 3", "'--epoch' is not a known")]
    [InlineData("--width 16000 --depth 90", "too large")]
    [InlineData("--resume --overwrite", "not both")]
    [InlineData("--targets price --group sold", "--group leaves 2 groups")]
    public void Bad_input_gets_one_line_and_writes_nothing(string options, string reason)
    {
        Outcome outcome = Train(options.Split(' '));

        outcome.Refused(reason);
        Assert.Single(outcome.Error.TrimEnd().Split('\n'));
        Assert.False(Path.Exists(RunPath));
    }

    [Fact]
    public void Missing_files_and_tables_with_nothing_to_learn_are_named()
    {
        Run("train", PathOf("absent.csv"), "--targets", "a").Refused("absent.csv");
        Run("train", Write("few.csv", HouseLines(6)), "--targets", "price").Refused("few.csv", "at least 10");
        Run("train", Write("flat.csv", ["x,y", .. Enumerable.Range(0, 20).Select(x => $"{x},1")]), "--targets", "y")
            .Refused("only one value");
        Run("train", Houses, "--targets", "price", "--resume").Refused("--out");
        Train("--out", Houses).Refused("cannot be created");
    }

    [Fact]
    public void Divergence_names_the_task_and_fails_without_a_stack_trace()
    {
        Outcome outcome = Train("--method", "ls", "--learning-rate", "1e30");

        Assert.Equal(1, outcome.Code);
        Assert.Matches("error: .*'(style|price|sold)'.*--learning-rate", outcome.Error);
    }

    [Fact]
    public void Names_from_the_file_stay_text()
    {
        string file = Write("names.csv", HouseLines(40).Select((line, i) =>
            i == 0 ? "area,age,town,[red]price[/],\u001b[2Jsold,=style" : line.Replace("yes", "@SUM(1)").Replace("no", "+cmd")));

        Outcome trained =
            Run("train", file, "--targets", "[red]price[/],[2Jsold,=style", "--epochs", "1", "--out", RunPath).Succeeded();
        string[][] predicted = Run("predict", RunPath, file).Rows;

        Assert.Contains("[red]price[/]", trained.Output);
        Assert.DoesNotContain('\u001b', trained.Output + trained.Error);
        Assert.Equal("'=style", predicted[0][2]);
        Assert.All(predicted[1..], row => Assert.Contains(row[1], new[] { "'@SUM(1)", "'+cmd" }));
        Assert.Contains(",'=style,loss,", File.ReadAllText(Path.Combine(RunPath, RunFolder.HistoryFile)));
    }

    [Fact]
    public void A_fresh_folder_never_repeats() =>
        Assert.Equal(
            [PathOf("runs/a_b"), PathOf("runs/a_b-2")],
            new[] { RunFolder.CreateFresh(PathOf("runs"), "a/b"), RunFolder.CreateFresh(PathOf("runs"), "a/b") });

    [Fact]
    public void Methods_lists_all_that_the_library_creates()
    {
        string text = Run("methods").Succeeded().Output;

        Assert.Equal(TaskWeighter.Methods.Count, Run("methods", "--json").Json.GetProperty("methods").GetArrayLength());
        Assert.All(TaskWeighter.Methods, method => Assert.All(
            [method.Name + ": ", method.Cost, method.Paper, .. method.Options.Select(option => option.Help)],
            (string part) => Assert.Contains(part, text)));
    }
}
