using System.Text.Json;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Cli.Tests.Commands;

/// <summary>Metrics beside those of a constant answer, <c>evaluate</c>, and the columns that <c>predict</c> keeps.</summary>
public sealed class EvaluateTests : ToolTest
{
    [Fact]
    public void Every_figure_is_what_the_answers_of_predict_give()
    {
        string marked = Write("marked.csv", HouseLines(120).Select((line, at) =>
            $"{line},{(at == 0 ? "part" : at <= 80 ? "train" : at <= 100 ? "val" : "test")}"));
        Run(["train", marked, "--split", "part", .. Arguments("train")[2..]]).Succeeded();
        string[][] truth = [.. HouseLines(120).Skip(1).Select(line => line.Split(','))];
        string[][] answers = Run("predict", RunPath, Houses, "--probabilities").Rows;
        double Column(string name, int row) => Number(answers[row + 1][Array.IndexOf(answers[0], name)]);

        JsonElement result = Run("evaluate", RunPath, Houses, "--json").Json;

        int[] priced = [.. Enumerable.Range(0, 120).Where(row => truth[row][3] != "")];
        double Price(int row) => Number(truth[row][3]);
        double mean = priced.Average(Price), trainingMean = priced.Where(row => row < 80).Average(Price);
        double squares = priced.Average(row => Math.Pow(Column("price", row) - Price(row), 2));
        double spread = priced.Average(row => Math.Pow(mean - Price(row), 2));
        Assert.Equal(Math.Sqrt(squares), Part(result, "price", "other_metrics", "rmse"), tolerance: 0.1);
        Assert.Equal(1 - (squares / spread), Part(result, "price", "other_metrics", "r2"), tolerance: 1e-5);
        Assert.Equal(priced.Average(row => Math.Abs(trainingMean - Price(row))), Part(result, "price", "constant", "mae"), 3);

        double Share(string style) => truth.Take(80).Count(row => row[5] == style) / 80.0;
        double loss = truth.Select((cells, row) => -Math.Log(Column($"style={cells[5]}", row))).Average();
        Assert.Equal(loss, Part(result, "style", "other_metrics", "log_loss"), tolerance: 1e-4);
        Assert.Equal(truth.Average(row => -Math.Log(Share(row[5]))), Part(result, "style", "constant", "log_loss"), 9);
        string commonest = truth.Select(row => row[5]).MaxBy(Share)!;
        Assert.Equal(truth.Count(row => row[5] == commonest) / 120.0, Part(result, "style", "constant", "accuracy"));
        Assert.Equal(0.5, Part(result, "sold", "constant", "auroc"));
    }

    [Fact]
    public void Train_and_compare_print_the_constant_answer_and_draw_the_answers()
    {
        Assert.Matches(@"constant answer[\s\S]*price +rmse[\s\S]*sold +log_loss", Train().Succeeded().Output);
        Assert.Matches(@"constant answer +0\.\d+", Compare("--methods", "ls", "--seeds", "2", "--out", PathOf("c")).Output);

        Assert.All([RunPath, PathOf("c")], folder => Assert.Matches(
            @"constant answer[\s\S]*Predicted against true[\s\S]*style: true and predicted[\s\S]*Which inputs matter",
            File.ReadAllText(Path.Combine(folder, RunFolder.ReportFile))));
    }

    [Fact]
    public void The_input_that_settles_a_target_matters_most_to_it()
    {
        Train("--epochs", "40", "--width", "16", "--learning-rate", "0.01").Succeeded();

        string page = File.ReadAllText(Path.Combine(RunPath, RunFolder.ReportFile)).Split("Which inputs matter</h2>")[1];
        double Rise(string input, string task) =>
            Number(page.Split($"<title>{input}, {task}: ")[1].Split('<')[0].Replace('−', '-'));
        Assert.True(Rise("town", "style") > 50 + Rise("area", "style"));
        Assert.True(Rise("area", "price") > 50 + Rise("age", "price"));
    }

    [Fact]
    public void A_class_that_training_lacked_is_a_wrong_answer()
    {
        Train().Succeeded();

        Outcome outcome = Evaluate("50,3,Aston,1,YES,castle");

        Assert.Equal(0, Metric(outcome.Json, "style", "accuracy"));
        Assert.Contains("'castle'", outcome.Error);
        Evaluate("50,3,Aston,1,maybe,flat").Refused("sold", "'maybe'", "'no', 'yes'");
        Evaluate("50,3,Aston,,,").Refused("no row has a value");
    }

    [Fact]
    public void A_run_of_the_first_release_knows_its_numeric_classes()
    {
        string folder = Repository.File("tests/Ntkmtl.Cli.Tests/Fixtures/first-rules");

        Outcome outcome = Run("evaluate", folder, Path.Combine(folder, "visits.csv"), "--json");

        Assert.DoesNotContain("training did not have", outcome.Error);
        Assert.InRange(Part(outcome.Json, "zip", "other_metrics", "log_loss"), 0, 2);
    }

    [Fact]
    public void Kept_columns_pass_through_as_written()
    {
        Train().Succeeded();
        string path = Write(
            "new.csv", ["id,area,age,town,price", "007,50.50,3,ASTON,9", "NA,60,,Brook,", "12345678901234567890,70,5,Cliff,1e3"]);

        string[][] rows = Run("predict", RunPath, path, "--keep", "id,area,town,price").Rows;

        Assert.Equal(["id", "area", "town", "price (given)", "style", "price", "sold"], rows[0]);
        Assert.Equal(
            [["007", "50.50", "ASTON", "9"], ["NA", "60", "Brook", ""], ["12345678901234567890", "70", "Cliff", "1e3"]],
            rows[1..].Select(row => row[..4]));
        Assert.Equal(Run("predict", RunPath, path).Rows, rows.Select(row => row[4..]));
        Run("predict", RunPath, path, "--keep", "idd").Refused("'idd'");
    }

    private static double Part(JsonElement result, string task, string part, string metric) =>
        result.GetProperty("tasks").EnumerateArray().Single(each => each.GetProperty("name").GetString() == task)
            .GetProperty(part).GetProperty(metric).GetDouble();

    private Outcome Evaluate(string row) =>
        Run("evaluate", RunPath, Write("new.csv", [HouseLines(0).Single(), row]), "--json");
}
