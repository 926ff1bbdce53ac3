using Ntkmtl.Training.Metrics;
using TorchSharp;
using static TorchSharp.torch;

namespace Ntkmtl.Training.Tests.OwnModels;

public sealed class DataTests : TrainerTest
{
    [Fact]
    public void A_data_set_trains_as_its_tensors_do()
    {
        Houses.Targets y = Houses.Of(X);
        using var dataset = utils.data.TensorDataset(X, y.Price, y.Style);

        var fit =
            Trainer.Fit(NewHouses(), TaskData.FromDataset(dataset, row => (row[0], new Houses.Targets(row[1], row[2]))), Quick);

        AssertSameWeights(Trainer.Fit(NewHouses(), Data, Quick).Model, fit.Model);
    }

    [Fact]
    public void A_shuffling_loader_has_a_new_order_in_each_epoch_which_the_seed_repeats()
    {
        using var loader = utils.data.DataLoader(new Rows(X), 120, shuffle: true);
        List<float> firsts = [];
        var data = TaskData.FromLoader(loader, batch =>
        {
            firsts.Add(batch["x"][0, 0].ToSingle());
            return (batch["x"], Houses.Of(batch["x"]));
        });

        var fit = Trainer.Fit(NewHouses(), data, Quick);

        Assert.Equal(3, firsts.TakeLast(3).Distinct().Count());
        AssertSameWeights(fit.Model, Trainer.Fit(NewHouses(), data, Quick).Model);
    }

    [Fact]
    public void An_iterator_may_keep_tensors_from_batch_to_batch()
    {
        IEnumerable<(Tensor, Houses.Targets)> Batches()
        {
            using var scope = NewDisposeScope();
            foreach (Tensor rows in randperm(120).split(20))
            {
                yield return (X[rows], Houses.Of(X[rows]));
            }
        }

        var fit =
            Trainer.Fit(NewHouses(), TaskData.FromBatches(Batches()).WithHeldOut(Data, Data), Quick with { Folder = Folder });

        Assert.True(fit.History[^1].Losses["price"] < fit.History[0].Losses["price"]);
    }

    [Fact]
    public void The_splits_share_no_row_and_leave_none_out()
    {
        var division = new Data.RandomSplit(0.2, 0.1, Seed: 3);

        int[][] rows = [.. Enum.GetValues<Split>().Select(split => division.Rows(split, 50))];

        Assert.Equal([35, 10, 5], rows.Select(own => own.Length));
        Assert.Equal(Enumerable.Range(0, 50), rows.SelectMany(own => own).Order());
    }

    [Fact]
    public void Tasks_bring_their_own_rows_and_each_held_out_row_counts_once()
    {
        Tensor few = X[..21];
        var data = TaskData.FromTensors(
            new Houses.TaskInputs(Price: few, Style: X), new Houses.Targets(Houses.Of(few).Price, Houses.Of(X).Style));

        var fit = Trainer.Fit(NewHouses(), data.WithHeldOut(data, data), Quick with { Folder = Folder });

        double error = (fit.Model.call(few).Price.flatten() - Houses.Of(few).Price).square().mean().sqrt().ToDouble();
        Assert.Equal(error, fit.Test["price", "rmse"], 1e-5);
        Assert.Equal(fit.Model.call(X).Style.argmax(1).eq(Houses.Of(X).Style).sum().ToDouble() / 120,
            fit.Test["style", "accuracy"]);
    }

    [Fact]
    public void Inputs_may_be_tuples_and_records_and_a_loss_below_zero_still_picks_the_epoch()
    {
        var input = (new Halves(X[.., ..4], X[.., 4..]), ones(120, 1));
        var data = TaskData.FromTensors(input, new Mixed.Targets(Amount: X[.., ..1], Heading: X[.., 1..3]));

        var fit = Trainer.Fit(new Mixed(), data, Quick with { Folder = Folder });

        Assert.Equal([("amount", "loss"), ("heading", "mean_angle")], fit.Test.Select(entry => (entry.Task, entry.Metric)));
        Assert.InRange(fit.Test["amount", "loss"], -100, -99);
        Metric[] loss = [new("loss", HigherIsBetter: false) { IsUnbounded = true }];
        Assert.True(Scores.Validation(loss, [-2]) < Scores.Validation(loss, [-1]));
    }

    [Fact]
    public void A_model_of_objectives_learns_from_sets_of_different_sizes()
    {
        var data = TaskData.FromTensors(new Ramp.Targets(Inside: rand(64, 1), Edge: zeros(1, 1), Value: zeros(1, 1)));

        var fit = Trainer.Fit(new Ramp(), data, Quick with { Epochs = 40, Folder = Folder });

        Assert.Equal(0.7, fit.Model.At(0.7f), 0.05);
        Assert.Contains("No data was held out", File.ReadAllText(Path.Combine(Folder, "report.html")));
    }

    [Fact]
    public void Missing_labels_count_in_no_metric_and_your_own_sees_the_whole_split()
    {
        Houses.Targets y = Houses.Of(X);
        Tensor hidden = arange(120).remainder(3).eq(0), known = hidden.logical_not();
        var gappy =
            TaskData.FromTensors(X, new Houses.Targets(y.Price.masked_fill(hidden, float.NaN), y.Style.masked_fill(hidden, -1)));
        var rows = new TaskMetric("price", "rows", (output, _) => output.size(0), HigherIsBetter: true);

        var fit = Trainer.Fit(NewHouses(), Data.WithHeldOut(null, gappy), Quick with { Metrics = [rows] });
        var whole = Trainer.Fit(NewHouses(), Data.WithHeldOut(null, TaskData.FromTensors(X[known], Houses.Of(X[known]))), Quick);

        Assert.Equal(120, fit.Test["price", "rows"]);
        Assert.Equal(whole.Test["price", "rmse"], fit.Test["price", "rmse"], 1e-5);
        Assert.Equal(whole.Test["style", "accuracy"], fit.Test["style", "accuracy"]);
    }

    [Fact]
    public void Pictures_get_their_own_metrics_and_are_drawn()
    {
        Tensor images = rand(40, 1, 6, 6);
        var data = TaskData.FromTensors(images, new Pictures.Targets((3 * images).squeeze(1).@long(), images.gt(0.5).squeeze(1)));

        var comparison = Trainer.Compare(() => new Pictures(), data, ["ls"], Quick with { Seeds = 1, Folder = Folder });

        Assert.Equal(["miou", "pixel_accuracy", "f1"], comparison.SingleTask.Select(entry => entry.Metric));
        Assert.Contains("mask: single-task", File.ReadAllText(Path.Combine(Folder, "report.html")));
    }

    private sealed class Rows(Tensor x) : utils.data.Dataset
    {
        public override long Count => x.size(0);

        public override Dictionary<string, Tensor> GetTensor(long index) => new() { ["x"] = x[index] };
    }
}
