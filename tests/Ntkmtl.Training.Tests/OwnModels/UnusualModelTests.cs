using TorchSharp;
using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Training.Tests.OwnModels;

public sealed partial class UnusualModelTests : TrainerTest
{
    [Fact]
    public void Padded_sentences_of_any_length_are_measured_by_their_tokens()
    {
        static (Tensor, Tagger.Targets) Sentences(int step)
        {
            Tensor tokens = randint(10, [8, 4 + (step % 2)], int64);
            return (tokens, new(Tag: tokens.remainder(3).masked_fill(tokens.eq(0), -100), Even: tokens.remainder(2)));
        }

        var data = TaskData.FromBatches(10, Sentences);

        var fit = Trainer.Fit(new Tagger(), data.WithHeldOut(data, data), Quick with { LearningRate = 0.1, Folder = Folder });

        Assert.Equal((1, 1), (fit.Test["tag", "accuracy"], fit.Test["even", "auroc"]));
    }

    [Fact]
    public void An_input_that_cannot_be_copied_trains_in_batches_and_is_refused_as_rows()
    {
        var targets = new Wrapped.Targets(X[.., 0], X[.., 1]);
        Func<Tensor> input = () => X;

        var fit = Trainer.Fit(new Wrapped(), TaskData.FromBatches([(input, targets)]), Quick with { Folder = Folder });
        var error = Assert.Throws<ArgumentException>(() => Trainer.Fit(new Wrapped(), TaskData.FromTensors(input, targets)));

        Assert.True(fit.History[^1].Losses["first"] < fit.History[0].Losses["first"]);
        Assert.Contains("cannot be cut into rows", error.Message);
    }

    [Fact]
    public void A_model_in_float64_compares_with_batches_of_one_row()
    {
        Tensor x = X[..20].to(float64);

        var comparison = Trainer.Compare(
            () => new Houses().to(float64), TaskData.FromTensors(x, Houses.Of(x)), ["ntkmtl-sr"],
            Quick with { Epochs = 1, Seeds = 1, BatchSize = 1, Folder = Folder });

        Assert.True(comparison.Results.Single().Test["price", "rmse"] > 0);
    }

    [Fact]
    public void A_model_that_learns_to_branch_resumes_exactly_and_is_compared()
    {
        var data = TaskData.FromTensors(X, new Branching.Targets(X[.., 0], X[.., 1]));
        static Branching Create()
        {
            manual_seed(2);
            return new Branching();
        }

        var unbroken = Trainer.Fit(Create(), data, Quick with { Folder = PathOf("unbroken") });
        Trainer.Fit(Create(), data, Quick with { Epochs = 1, Folder = Folder });

        var resumed = Trainer.Fit(Create(), data, Quick with { Folder = Folder, Resume = true });
        var comparison = Trainer.Compare(() => new Branching(), data, ["ls"], Quick with { Epochs = 1, Seeds = 1 });

        Assert.Equal(unbroken.History[^1].Losses, resumed.History[^1].Losses);
        AssertSameWeights(unbroken.Model, resumed.Model);
        Assert.True(comparison.Results.Single().Test["first", "rmse"] > 0);
    }

    [Fact]
    public void The_baseline_of_a_model_that_learns_to_branch_trains_its_own_column_alone()
    {
        var data = TaskData.FromTensors(X, new Branching.Targets(X[.., 0], X[.., 1]));
        Branching Baseline(int epochs)
        {
            string folder = PathOf($"{epochs}");
            Trainer.Compare(() => new Branching(), data, ["ls"], Quick with { Epochs = epochs, Seeds = 1, Folder = folder });
            return Trainer.LoadBest(new Branching(), Directory.GetDirectories($"{folder}/seed-0", "single-2*").Single());
        }

        using Branching early = Baseline(epochs: 1), late = Baseline(epochs: 3);

        IEnumerable<string> moved = early.state_dict().Keys
            .Where(key => key.StartsWith("sharing.stages", StringComparison.Ordinal) && key.EndsWith('t'))
            .Where(key => !early.state_dict()[key].Equals(late.state_dict()[key]));
        Assert.Equal(["sharing.stages.0.1.weight", "sharing.stages.1.1.weight"], moved);
    }

    [Fact]
    public void An_optimiser_of_your_own_trains_but_is_not_saved()
    {
        var options = Quick with { Optimizer = (model, rate) => new OwnSgd(model.parameters(), rate) };

        var error = Assert.Throws<ArgumentException>(() => Trainer.Fit(NewHouses(), Data, options with { Folder = Folder }));

        Assert.Contains(nameof(OwnSgd), error.Message);
        Assert.Equal(3, Trainer.Fit(NewHouses(), Data, options).History.Count);
    }

    private sealed class OwnSgd(IEnumerable<Parameter> parameters, double rate) : SGD(parameters, rate);

    private sealed partial class Tagger
    {
        [SharedTrunk] private readonly Embedding words = nn.Embedding(10, 16);
        [TaskHead(TaskLoss.CrossEntropy)] private readonly Linear tag = nn.Linear(16, 3);
        [TaskHead(TaskLoss.BinaryCrossEntropy)] private readonly Linear even = nn.Linear(16, 1);
    }

    private sealed partial class Wrapped
    {
        [SharedTrunk] private readonly Linear layer = nn.Linear(8, 16);
        [TaskHead(TaskLoss.Huber)] private readonly Linear first = nn.Linear(16, 1);
        [TaskHead(TaskLoss.Huber)] private readonly Linear second = nn.Linear(16, 1);

        [SharedTrunk]
        private Tensor Encode(Func<Tensor> input) => layer.call(input());
    }

    private sealed partial class Branching
    {
        [SharedTrunk] private readonly TaskSharing sharing = TaskSharing.Ltb(2, [() => nn.Linear(8, 4), () => nn.Linear(4, 4)]);
        [TaskHead(TaskLoss.MeanSquaredError)] private readonly TaskBranch first, second;

        public Branching()
        {
            (first, second) = (sharing.Branch(nn.Linear(4, 1)), sharing.Branch(nn.Linear(4, 1)));
            RegisterComponents();
        }
    }
}
