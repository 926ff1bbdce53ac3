using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Training.Tests.OwnModels;

/// <summary>Mistakes that are easy to make, and would otherwise cost a tensor or give a wrong result in silence.</summary>
public sealed class PitfallTests : TrainerTest
{
    private static FitOptions Brief { get; } = Quick with { Epochs = 1, Seeds = 1 };

    private TaskData<Tensor, Prepared.Targets> Prices => TaskData.FromTensors(X, new Prepared.Targets(Price: X[.., 0]));

    [Fact]
    public void A_tensor_that_the_factory_gives_to_every_model_stays_yours()
    {
        Tensor mean = X.mean([0]);

        var shared = Trainer.Compare(() => new Prepared(new Centred(mean)), Prices, ["ls"], Brief);
        var copied = Trainer.Compare(() => new Prepared(new Centred(mean.clone())), Prices, ["ls"], Brief);

        Assert.True(mean.allclose(X.mean([0])));
        Assert.Equal(copied.Results[0].Test["price", "rmse"], shared.Results[0].Test["price", "rmse"]);
    }

    [Fact]
    public void Statistics_that_all_models_would_share_are_refused_and_put_back()
    {
        using BatchNorm1d norm = nn.BatchNorm1d(8, affine: false);

        Assert.Contains("same buffer", Refusal(() => Trainer.Compare(() => new Prepared(norm), Prices, ["ls"], Brief)));
        Assert.Equal(0, norm.running_mean!.abs().sum().item<float>());
    }

    [Fact]
    public void An_epoch_does_not_win_because_your_metric_is_undefined_in_it()
    {
        int calls = 0;
        var precision = new TaskMetric("style", "precision", (_, _) => calls++ == 0 ? double.NaN : 0.02, HigherIsBetter: true);

        var fit = Trainer.Fit(NewHouses(), Data, Quick with { Epochs = 2, Metrics = [precision] });

        Assert.Equal(2, fit.BestEpoch);
    }

    [Fact]
    public void Learning_rates_that_would_never_be_used_are_refused()
    {
        var search = Brief with { LearningRates = [0.001, 0.1] };
        var fixedRate = search with { Optimizer = (model, _) => optim.SGD(model.parameters(), 0.1) };
        var fixedCycle = search with { Schedule = optimizer => optim.lr_scheduler.OneCycleLR(optimizer, 0.1, total_steps: 9) };

        Assert.Contains("train alike", Refusal(() => Trainer.Compare(() => new Houses(), Data, ["ls"], fixedRate)));
        Assert.Contains("train alike", Refusal(() => Trainer.Compare(() => new Houses(), Data, ["ls"], fixedCycle)));
    }

    [Fact]
    public void Held_out_labels_may_be_absent_only_where_no_result_rests_on_them()
    {
        Houses.Targets priceless = Houses.Of(X) with { Price = full(120, float.NaN) };
        var some = TaskData.FromTensors(X, priceless);
        var none = TaskData.FromTensors(X, priceless with { Style = full_like(priceless.Style, -1) });
        MethodComparison Compare(TaskData<Tensor, Houses.Targets> validation, TaskData<Tensor, Houses.Targets> test) =>
            Trainer.Compare(() => new Houses(), Data.WithHeldOut(validation, test), ["ls"], Brief);

        Assert.Contains("'price' has no label in the validation data", Refusal(() => Compare(some, Data)));
        Assert.Contains("no label in the test data", Refusal(() => Compare(Data, none)));
        Assert.True(double.IsFinite(Compare(some, some).Results[0].DeltaM));
    }

    [Fact]
    public void A_baseline_s_rate_is_not_picked_by_an_undefined_metric()
    {
        var data = TaskData.FromTensors(X, new Columns.Targets(X[.., ..2].gt(0).to(float32)));
        var oneClass = TaskData.FromTensors(X, new Columns.Targets(zeros(120, 2)));
        var search = Brief with { LearningRates = [1e-6, 0.1] };

        string refusal = Refusal(() => Trainer.Compare(() => new Columns(), data.WithHeldOut(oneClass, data), ["ls"], search));

        Assert.Contains("cannot pick a learning rate", refusal);
    }

    [Fact]
    public void An_input_that_the_model_cannot_take_is_named_before_training()
    {
        Tensor gap = X.clone();
        gap[119, 0] = float.NaN;
        var options = Brief with { Progress = new Steps(_ => Assert.Fail("It trained.")) };
        string Tested(Tensor input) =>
            Refusal(() => Trainer.Fit(NewHouses(), Data.WithHeldOut(null, TaskData.FromTensors(input, Houses.Of(X))), options));

        Assert.Contains("input of the test data holds NaN", Tested(gap));
        Assert.Contains("Houses cannot run on the test data", Tested(X[.., ..7]));
        Assert.Contains("dtype", Tested(X.to(float64)));
    }

    [Fact]
    public void A_model_may_fill_gaps_in_its_input_itself()
    {
        var gaps = TaskData.FromTensors(X.masked_fill(X.gt(2), float.NaN), new Prepared.Targets(Price: X[.., 0]));

        var fit = Trainer.Fit(new Prepared(new Centred(zeros(8))), gaps, Brief);

        Assert.True(double.IsFinite(fit.Test["price", "rmse"]));
    }

    [Fact]
    public void Another_comparison_is_not_resumed_on_other_seeds()
    {
        Trainer.Compare(() => new Houses(), Data, ["ls"], Brief with { Folder = Folder });
        string report = Path.Combine(Folder, "report.html"), before = File.ReadAllText(report);
        var resume = Brief with { Folder = Folder, Resume = true, Seed = 7 };

        Assert.Contains("another model", Refusal(() => Trainer.Compare(() => new Houses(noisy: true), Data, ["ls"], resume)));
        Assert.Equal(before, File.ReadAllText(report));
    }

    private static string Refusal(Func<object> call) => Assert.Throws<ArgumentException>(call).Message;
}

/// <summary>Subtracts a mean, which TorchSharp registers as a buffer, and fills gaps.</summary>
internal sealed class Centred : nn.Module<Tensor, Tensor>
{
    private readonly Tensor mean;

    public Centred(Tensor mean)
        : base(nameof(Centred))
    {
        this.mean = mean;
        RegisterComponents();
    }

    public override Tensor forward(Tensor input) => (input - mean).nan_to_num(0);
}

internal sealed partial class Prepared
{
    [SharedTrunk] private readonly Sequential trunk;
    [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear price = nn.Linear(16, 1);

    public Prepared(nn.Module<Tensor, Tensor> first)
    {
        trunk = nn.Sequential(first, nn.Linear(8, 16), nn.ReLU());
        RegisterComponents();
    }
}
