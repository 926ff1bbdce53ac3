using Ntkmtl.Training.Metrics;
using static TorchSharp.torch;

namespace Ntkmtl.Training.Tests.OwnModels;

public sealed class CompareTests : TrainerTest
{
    private static readonly FitOptions OneSeed = Quick with { Seeds = 1 };

    [Fact]
    public void A_baseline_is_what_a_model_of_that_task_alone_would_give()
    {
        var alone = Trainer.Compare(
            () => new PriceAlone(), TaskData.FromTensors(X, new PriceAlone.Targets(Houses.Of(X).Price)), ["ls"], OneSeed);

        var comparison = Trainer.Compare(() => new Houses(), Data, ["ls"], OneSeed);

        MetricValues single = comparison.SingleTask, shared = comparison.Results[0].Test;
        double price = (shared["price", "rmse"] / single["price", "rmse"]) - 1;
        double style = 1 - (shared["style", "accuracy"] / single["style", "accuracy"]);
        Assert.Equal(alone.Results[0].Test["price", "rmse"], single["price", "rmse"]);
        Assert.Equal(50 * (price + style), comparison.Results[0].DeltaM, 1e-9);
    }

    [Fact]
    public void The_baseline_of_a_column_learns_nothing_from_the_others()
    {
        double First(Tensor second) => Trainer.Compare(
            () => new Columns(), TaskData.FromTensors(X, new Columns.Targets(stack([X[.., 0] * X[.., 1], second], 1).gt(0))),
            ["ls"], OneSeed)
            .SingleTask["flags[0]", "auroc"];

        Assert.Equal(First(X[.., 2]), First(X[.., 3]));
    }

    [Fact]
    public void A_baseline_sees_no_other_task_s_rows()
    {
        double Price(Tensor other) => Trainer.Compare(
            () => new Houses(noisy: true), TaskData.FromTensors(new Houses.TaskInputs(X, other), Houses.Of(X)), ["ls"], OneSeed)
            .SingleTask["price", "rmse"];

        Assert.Equal(Price(X), Price(X + 5));
    }

    [Fact]
    public void Validation_picks_each_rate_and_a_rate_that_diverges_is_passed_over()
    {
        var options = Quick with
        {
            Seeds = 2,
            LearningRates = [1e-6, 0.05, 1e6],
            Optimizer = (model, rate) => optim.SGD(model.parameters(), rate),
            Folder = Folder,
        };

        var comparison = Trainer.Compare(() => new Houses(), Data, ["ls"], options);

        Assert.Equal(0.05, comparison.Results.Single().LearningRate);
        Assert.Equal(0.05, comparison.SingleTaskLearningRates["price"]);
        Assert.True(comparison.Results[0].DeltaMStandardError > 0);
        Assert.False(Trainer.LoadBest(new Houses(), comparison.Results[0].Folder!).training);
        Assert.Contains("learning rate 0.05", File.ReadAllText(Path.Combine(Folder, "report.html")));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_results_do_not_depend_on_the_parallelism(bool noisy)
    {
        int threads = get_num_threads();
        MethodComparison With(int parallelism) => Trainer.Compare(
            () => new Houses(noisy), Data, ["famo", "ntkmtl"],
            Quick with { Seeds = 2, Parallelism = parallelism, Folder = PathOf($"{parallelism}") });

        var (one, three) = (With(1), With(3));

        Assert.Equal(one.Results.Select(result => result.DeltaM), three.Results.Select(result => result.DeltaM));
        Assert.Equal(threads, get_num_threads());
    }

    [Fact]
    public void A_cancelled_comparison_resumes()
    {
        var expected = Trainer.Compare(() => new Houses(), Data, ["ls"], Quick with { Parallelism = 2 });
        using var stop = new CancellationTokenSource();
        var options = Quick with { Parallelism = 2, Folder = Folder, Resume = true };

        Assert.Throws<OperationCanceledException>(() => Trainer.Compare(
            () => new Houses(), Data, ["ls"], options with { CancellationToken = stop.Token, OnEpoch = _ => stop.Cancel() }));

        Assert.Equal(expected.ToString(), Trainer.Compare(() => new Houses(), Data, ["ls"], options).ToString());
    }

    [Fact]
    public void Methods_that_seeds_cannot_tell_apart_are_tied()
    {
        var comparison = Trainer.Compare(() => new Houses(), Data, ["ls", "ls:max_norm=1000000"], Quick with { Seeds = 2 });

        Assert.Equal(["ls:max_norm=1000000"], comparison.Results[0].TiedWith);
        Assert.True(Scores.TellsApart([10, 21, 32], [0, 10, 20]));
        Assert.False(Scores.TellsApart([1, 2, 3], [0, 0, 0]));
        Assert.False(Scores.TellsApart([100], [0]));
    }

    [Fact]
    public void Objectives_have_no_baselines()
    {
        var points = TaskData.FromBatches(4, _ => new Ramp.Targets(rand(16, 1), zeros(1, 1), zeros(1, 1)));
        var mixed = TaskData.FromTensors(
            (new Halves(X[.., ..4], X[.., 4..]), ones(120, 1)), new Mixed.Targets(Amount: X[.., ..1], Heading: X[.., 1..3]));

        var ofRamp = Trainer.Compare(() => new Ramp(), points.WithHeldOut(points, points), ["ls", "ntkmtl"],
            OneSeed with { Folder = Folder });
        var ofMixed = Trainer.Compare(() => new Mixed(), mixed, ["ls"], OneSeed with { Folder = PathOf("mixed") });

        Assert.Empty(ofRamp.SingleTask);
        Assert.All(ofRamp.Results, result => Assert.True(double.IsNaN(result.DeltaM) && result.Test["Slope", "loss"] > 0));
        Assert.Equal(["amount", "heading"], ofMixed.SingleTaskLearningRates.Keys);
        Assert.True(double.IsFinite(ofMixed.Results[0].DeltaM));
    }
}
