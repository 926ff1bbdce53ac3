using static TorchSharp.torch;

namespace Ntkmtl.Training.Tests.OwnModels;

public sealed class BadInputTests : TrainerTest
{
    [Fact]
    public void Bad_data_is_refused_before_anything_changes()
    {
        Houses.Targets y = Houses.Of(X);

        AssertRefused("has no rows", TaskData.FromTensors(X[..0], Houses.Of(X[..0])));
        AssertRefused("2 rows are too few", TaskData.FromTensors(X[..2], Houses.Of(X[..2])));
        AssertRefused("the input has 120 rows, but the target has 119", TaskData.FromTensors(X, y with { Style = y.Style[1..] }));
        AssertRefused("'price': the target is null", TaskData.FromTensors(X, y with { Price = null! }));
        AssertRefused("'style' has no label", TaskData.FromTensors(X, y with { Style = full_like(y.Style, -1) }));
        AssertRefused("classes 0 to 2", TaskData.FromTensors(X, y with { Style = y.Style + 3 }));
        AssertRefused("no batches", TaskData.FromBatches(Array.Empty<(Tensor, Houses.Targets)>()));
        AssertRefused("the target has shape", Data.WithHeldOut(null, TaskData.FromTensors(X, y with { Price = X })));
    }

    [Fact]
    public void Bad_options_are_refused_before_anything_changes()
    {
        using var other = new Houses();

        AssertRefused("FitOptions.Epochs must be above 0", Data, Quick with { Epochs = 0 });
        AssertRefused("FitOptions.LearningRate must", Data, Quick with { LearningRate = double.NaN });
        AssertRefused("ntkmtl", Data, Quick with { Method = "ntkmlt" });
        AssertRefused("is for Compare", Data, Quick with { LearningRates = [0.1, 0.2] });
        AssertRefused("needs validation data", Data.SplitAtRandom(0, 0.2), Quick with { Patience = 2 });
        AssertRefused("LBFGS", Data, Quick with { Optimizer = (model, _) => optim.LBFGS(model.parameters()) });
        AssertRefused("not the model's", Data, Quick with { Optimizer = (_, rate) => optim.Adam(other.parameters(), rate) });
        AssertRefused("price, style", Data, Quick with { Metrics = [new("Price", "r2", (_, _) => 0, HigherIsBetter: true)] });
        Assert.Throws<ArgumentException>(() => Data.SplitAtRandom(0.5, 0.5));
    }

    [Fact]
    public void A_factory_must_make_new_models_and_yours_stays_usable()
    {
        using Houses only = NewHouses();

        var error =
            Assert.Throws<ArgumentException>(() => Trainer.Compare(() => only, Data, ["ls"], Quick with { Folder = Folder }));

        Assert.Contains("same model twice", error.Message);
        Assert.False(Directory.Exists(Folder));
        AssertSameWeights(NewHouses(), only);
    }

    [Fact]
    public void A_folder_with_another_run_is_left_as_it_is()
    {
        var options = Quick with { Folder = Folder };
        Trainer.Fit(NewHouses(), Data, options);
        byte[] before = File.ReadAllBytes(Path.Combine(Folder, "checkpoint.zip"));
        string Refusal(Func<object> call) => Assert.Throws<ArgumentException>(call).Message;
        var resume = options with { Resume = true };

        Assert.Contains("FitOptions.Overwrite", Refusal(() => Trainer.Fit(NewHouses(), Data, options)));
        Assert.Contains("other data", Refusal(() => Trainer.Fit(NewHouses(), TaskData.FromTensors(X + 1, Houses.Of(X)), resume)));
        Assert.Contains("layers", Refusal(() => Trainer.Fit(NewHouses(noisy: true), Data, resume)));
        Assert.Contains("Epochs 3, not 2", Refusal(() => Trainer.Fit(NewHouses(), Data, resume with { Epochs = 2 })));
        Assert.Contains("SGD", Refusal(() =>
            Trainer.Fit(NewHouses(), Data, resume with { Optimizer = (model, rate) => optim.SGD(model.parameters(), rate) })));
        Assert.Contains("not a comparison", Refusal(() => Trainer.Compare(() => new Houses(), Data, ["ls"], resume)));
        Assert.Equal(before, File.ReadAllBytes(Path.Combine(Folder, "checkpoint.zip")));
    }

    private void AssertRefused(string reason, TaskData<Tensor, Houses.Targets> data, FitOptions? options = null)
    {
        using Houses model = NewHouses(noisy: true);

        var error = Assert.Throws<ArgumentException>(() => Trainer.Fit(model, data, (options ?? Quick) with { Folder = Folder }));

        Assert.Contains(reason, error.Message);
        Assert.False(Directory.Exists(Folder));
        AssertSameWeights(NewHouses(noisy: true), model);
    }
}
