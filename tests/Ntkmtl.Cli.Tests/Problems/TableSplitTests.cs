using Ntkmtl.Problems.Tabular;

namespace Ntkmtl.Cli.Tests.Problems;

public sealed class TableSplitTests : ToolTest
{
    [Fact]
    public void Scaling_is_fitted_on_the_training_rows_alone()
    {
        TableData Numbers(Func<int, int> value) => TableData.Read(new TableRequest(
            Write("numbers.csv", ["x,y", .. Enumerable.Range(0, 100).Select(row => $"{value(row)},{value(row)}")]), ["y"]));
        int[][] splits = TableSplit.Rows(Numbers(row => row), seed: 0);

        TableDesign design = new TableProblem(Numbers(row => splits[0].Contains(row) ? row : 1_000_000), seed: 0).Design;

        Assert.Equal([70, 15, 15], splits.Select(split => split.Length));
        Assert.Equal(Enumerable.Range(0, 100), splits.SelectMany(split => split).Order());
        Assert.Equal(splits[0].Average(), design.Inputs[0].Scaling!.Mean, 1e-9);
        Assert.Equal(splits[0].Average(), design.Targets[0].Scaling.Mean, 1e-9);
    }

    [Fact]
    public void A_group_stays_in_one_split_and_is_no_input()
    {
        string file = Write("groups.csv", ["x,y,site", .. Enumerable.Range(0, 100).Select(row => $"{row},{row},{row % 20}")]);
        var data = TableData.Read(new TableRequest(file, ["y"]) { Group = "site" });

        Assert.Equal([14, 3, 3], TableSplit.Rows(data, seed: 0).Select(split => split.DistinctBy(row => row % 20).Count()));
        Assert.Equal("x", Assert.Single(data.Inputs).Name);
    }

    [Theory]
    [InlineData("x,y,site_id", null)]
    [InlineData("row_id,y,site_id", "warning: 'row_id' looks like an id.")]
    public void The_group_is_left_out_of_the_warning_about_ids(string header, string? expected)
    {
        string file = Write("ids.csv", [header, .. Enumerable.Range(0, 100).Select(row => $"{row % 7},{row % 9},{row % 20}")]);

        string notes = Run("train", file, "--targets", "y", "--group", "site_id", "--epochs", "1", "--out", RunPath)
            .Succeeded().Error;

        Assert.DoesNotContain("site_id", notes);
        Assert.Equal(expected is not null, notes.Contains(expected ?? "warning", StringComparison.Ordinal));
    }
}
