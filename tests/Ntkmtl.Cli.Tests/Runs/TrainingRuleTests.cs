using CsCheck;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Training;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Cli.Tests.Runs;

public sealed class TrainingRuleTests : ToolTest
{
    [Fact]
    public void Batches_hold_every_row_once_and_never_fewer_than_three() =>
        Gen.Select(Gen.Int[3, 300], Gen.Int[3, 70]).Sample(
            (rows, size) =>
            {
                var batches = BatchOrder.Shuffled(rows, new TrainingSettings(1, size, 1), epoch: 1);
                Assert.Equal(Enumerable.Range(0, rows), batches.SelectMany(batch => batch.ToArray()).Order());
                Assert.All(batches.SkipLast(1), batch => Assert.Equal(size, batch.Length));
                Assert.InRange(batches[^1].Length, 3, size + 2);
            },
            seed: "0000000000001",
            iter: 300);

    [Fact]
    public void Each_epoch_has_its_own_order()
    {
        int[] Order(int epoch) => BatchOrder.Shuffled(20, new TrainingSettings(2, 20, 1), epoch)[0].ToArray();

        Assert.Equal(Order(1), Order(1));
        Assert.NotEqual(Order(1), Order(2));
    }

    [Fact]
    public void Schedules_follow_their_rules()
    {
        double[] scores = [5, 4, 4, 4.5, 3, 3.5, 3.5, 3.5, 3.5];
        double[] Rates(Schedule schedule) =>
            [.. Enumerable.Range(0, 10).Select(done => Math.Round(schedule.Rate(8, 10, scores[..done]), 9))];

        Assert.Equal([8, 8, 8, 8, 4, 4, 4, 4, 2, 2], Rates(new(ScheduleKind.Step, Epochs: 4)));
        Assert.Equal([8, 8, 8, 8, 4, 4, 4, 2, 2, 1.5], Rates(new(ScheduleKind.Plateau, Epochs: 2, Floor: 1.5)));
        Assert.Equal((8, 4), (Rates(new(ScheduleKind.Cosine))[0], Rates(new(ScheduleKind.Cosine))[5]));
        Assert.Equal(8, new Schedule(ScheduleKind.Plateau, Epochs: 1).Rate(8, 10, [double.NaN, double.NaN]));
    }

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
}
