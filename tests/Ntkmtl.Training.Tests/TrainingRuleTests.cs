using CsCheck;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Training.Tests;

public sealed class TrainingRuleTests
{
    [Fact]
    public void Batches_hold_every_row_once_and_never_fewer_than_three() =>
        Gen.Select(Gen.Int[3, 300], Gen.Int[3, 70]).SampleSeeded(
            cases: 300,
            sizes =>
            {
                var (rows, size) = sizes;
                var batches = BatchOrder.Shuffled(rows, new TrainingSettings(1, size, 1), epoch: 1);
                Assert.Equal(Enumerable.Range(0, rows), batches.SelectMany(batch => batch.ToArray()).Order());
                Assert.All(batches.SkipLast(1), batch => Assert.Equal(size, batch.Length));
                Assert.InRange(batches[^1].Length, 3, size + 2);
            });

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
}
