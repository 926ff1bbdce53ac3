using System.Text.Json;
using Ntkmtl.Problems.Tabular;

namespace Ntkmtl.Cli.Tests.Commands;

/// <summary>The user's own test file, split column and order in time.</summary>
public sealed class SplitTests : ToolTest
{
    [Fact]
    public void A_test_file_gives_the_metrics_that_evaluate_gives_on_it()
    {
        string test = Write("test.csv", HouseLines(160).Where((_, line) => line is 0 or > 120));

        Outcome trained = Train("--test", test, "--json");
        JsonElement evaluated = Run("evaluate", RunPath, test, "--json").Json;

        Assert.Contains("Rows: 102 for training, 18 for validation, 40 for the test", trained.Error);
        Assert.Equal(40, evaluated.GetProperty("rows").GetInt32());
        Assert.Equal(Metric(evaluated, "price", "mae"), Metric(trained.Json, "price", "mae"), tolerance: 0.05);
        Assert.Equal(Metric(evaluated, "style", "accuracy"), Metric(trained.Json, "style", "accuracy"));
    }

    [Fact]
    public void A_resume_refuses_another_test_file()
    {
        Train("--test", Write("test.csv", HouseLines(30))).Succeeded();

        Train("--test", Write("other.csv", HouseLines(31)), "--resume").Refused("other data");
    }

    [Fact]
    public void A_test_file_without_a_target_is_refused_by_name() =>
        Train("--test", Write("test.csv", ["area,age,town,sold,style", "50,3,Aston,yes,flat"])).Refused("test.csv", "price");

    [Theory]
    [InlineData("Train,train,VAL,test", 60, 30, 30)]
    [InlineData("training,training,training,testing", 76, 14, 30)]
    [InlineData("train,train,train,validation", 76, 30, 14)]
    public void A_column_marks_the_splits_and_one_that_it_lacks_is_drawn(string marks, int training, int validation, int test)
    {
        Outcome outcome = Run(["train", Marked(marks.Split(',')), "--split", "part", .. Arguments("train")[2..]]).Succeeded();

        Assert.Contains($"Rows: {training} for training, {validation} for validation, {test} for the test", outcome.Error);
        Assert.Contains("Inputs: 'area', 'age', 'town'.", outcome.Error);
    }

    [Theory]
    [InlineData("train,holdout", "'holdout' at line 3")]
    [InlineData("train,test,", "is empty at line 4")]
    [InlineData("test,val", "only 0 rows for training")]
    public void A_bad_mark_is_named(string marks, string fault) =>
        Run(["train", Marked(marks.Split(',')), "--split", "part", .. Arguments("train")[2..]]).Refused("--split", fault);

    [Fact]
    public void Marks_that_cut_a_group_are_refused() =>
        Run(["train", Marked("train", "test"), "--split", "part", "--group", "town", .. Arguments("train")[2..]])
            .Refused("--split", "--group", "Aston");

    [Fact]
    public void A_time_split_holds_out_the_latest_moments_whole()
    {
        // Twenty moments of three rows each, in no order.
        int[] moments = [.. Enumerable.Range(0, 60).Select(row => row * 7 % 20)];
        string path = Write("log.csv", moments.Select((moment, row) =>
            $"2024-01-{(moment / 4) + 1:00},{moment % 4}:30,{row % 5},{row}.5").Prepend("day,time,x,y"));
        var request = new TableRequest(path, ["y"]) { TimeColumns = ["day", "time"], Reading = new() { Ignore = ["day"] } };
        var data = TableData.Read(request);

        int[][] splits = TableSplit.Rows(data, seed: 5);

        Assert.Equal([17, 18, 19], splits[2].Select(row => moments[row]).Distinct().Order());
        Assert.Equal([14, 15, 16], splits[1].Select(row => moments[row]).Distinct().Order());
        Assert.Equal([42, 9, 9], splits.Select(rows => rows.Length));
        Assert.Equal(["time", "x"], data.Inputs.Select(column => column.Name));
    }

    [Theory]
    [InlineData("town", "holds text")]
    [InlineData("age", "missing at line 2")]
    public void A_column_without_an_order_is_refused(string column, string fault) =>
        Train("--time-split", column).Refused("--time-split", fault);

    private string Marked(params string[] marks) => Write(
        "marked.csv", HouseLines(120).Select((line, at) => $"{line},{(at == 0 ? "part" : marks[(at - 1) % marks.Length])}"));
}
