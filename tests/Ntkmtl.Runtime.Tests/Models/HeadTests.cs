using static TorchSharp.torch.nn.functional;

namespace Ntkmtl.Runtime.Tests;

/// <summary>The shapes that a head can take, and its options.</summary>
public sealed partial class HeadTests : TorchTest
{
    private readonly Tensor input = randn(16, 3);

    [Fact]
    public void Dictionary_heads_take_targets_by_key_and_name_their_tasks()
    {
        using var model = new Keyed();
        var targets = new Keyed.Targets(new Dictionary<string, Tensor> { ["weight"] = input[.., 1], ["height"] = input[.., 0] });

        Training.MatchesPlainSum(model, weighter => model.Backward(input, targets, weighter), () =>
            stack(model.call(input).Sizes.Select(output => mse_loss(output.Value.squeeze(), targets.Sizes[output.Key]))).sum());
        Assert.Equal(["height", "weight"], Training.Fits(model, weighter => model.Backward(input, targets, weighter)).Tasks);
    }

    [Fact]
    public void A_missing_key_is_named()
    {
        using var model = new Keyed();
        var targets = new Keyed.Targets(new Dictionary<string, Tensor> { ["weight"] = input[.., 1], ["hight"] = input[.., 0] });

        Assert.Contains("[height, weight] but got targets for [weight, hight]",
            Assert.Throws<ArgumentException>(() => model.Bind(input, targets)).Message);
    }

    [Theory]
    [InlineData("ntkmtl-sr")]
    [InlineData("ntkmtl:n=3")]
    public void Columns_of_a_deep_head_are_tasks_that_share_its_parameters(string method)
    {
        using var model = new DeepColumns().to(float64);
        using var weighter = TaskWeighter.Create(method);
        Tensor x = input.to(float64), z = model.trunk.call(x), target = x * tensor([1.0, 10, 100]);
        Tensor[] shares = ((model.columns.call(z) - target).square() / 16).unbind(1);
        double[] weights = Definition.Weights(method == "ntkmtl-sr"
            ? Definition.Eigenvalues(shares, [z], 4) : Definition.Eigenvalues(shares, [.. model.trunk.parameters()], 3));
        Tensor expected = Definition.Flat(Definition.Weighted(shares, method == "ntkmtl-sr" ? weights : [1, 1, 1]),
            [.. model.columns.parameters()]);

        StepReport step = model.Backward(x, new(target), weighter);

        Assert.Equal(["x", "y", "z"], step.Tasks);
        Close.Equal(weights, step.Weights);
        Close.Equal(expected.ToDoubles(), model.columns.Gradient());
    }

    [Fact]
    public void A_loss_method_may_use_a_part_of_its_head()
    {
        using var model = new LearnedNoise();

        Training.Fits(model, weighter => model.Backward(input, new(input[.., 0] * 4), weighter));
    }

    [Theory]
    [InlineData(0.0)]
    [InlineData(0.4)]
    public void Loss_methods_of_any_reduction_equal_the_built_in_loss(double missing)
    {
        using var model = new FourWays().to(float64);
        using var weighter = TaskWeighter.Create("ntkmtl-sr:n=3");
        using (no_grad())
        {
            Array.ForEach([model.perElement, model.perRow, model.scalar], head =>
                head.load_state_dict(model.builtIn.state_dict()));
        }

        Tensor target = randn(16, 2, dtype: float64).masked_fill(rand(16, 1) < missing, double.NaN);

        StepReport step = model.Backward(input.to(float64), new(target, target, target, target), weighter);

        Close.Equal(Enumerable.Repeat(step.Losses[0], 4), step.Losses);
        Close.Equal(Enumerable.Repeat(step.Eigenvalues[0], 4), step.Eigenvalues);
        Assert.All([model.perElement, model.perRow, model.scalar], head =>
            Close.Equal(model.builtIn.Gradient(), head.Gradient()));
    }

    [Fact]
    public void A_scalar_loss_that_is_not_a_mean_is_not_cut_into_parts()
    {
        using var model = new RootLoss();
        using var weighter = TaskWeighter.Create("ntkmtl-sr");
        var targets = new RootLoss.Targets(arange(16f).square().view(16, 1));
        using var whole = TaskWeighter.Create("ntkmtl-sr:n=1");

        StepReport step = model.Backward(input, targets, weighter);

        Assert.Equal(NoteKind.UncutBatch, Assert.Single(step.Notes).Kind);
        Assert.Equal(model.Backward(input, targets, whole).Eigenvalues, step.Eigenvalues);
        Training.Fits(model, weighter => model.Backward(input, new(input[.., ..1]), weighter), "ntkmtl-sr:n=1");
    }

    [Fact]
    public void A_loss_method_that_broadcasts_is_refused()
    {
        using var model = new FourWays();
        using var weighter = TaskWeighter.Create("ls");
        Tensor target = randn(16, 2);

        Assert.Contains("'perElement'", Assert.Throws<ArgumentException>(() =>
            model.Backward(input, new(target, randn(16, 1, 1), target, target), weighter)).Message);
    }

    [Fact]
    public void Class_weights_and_label_smoothing_follow_PyTorch()
    {
        using var model = new Smoothed();
        Tensor labels = arange(16) % 4 - 1, flags = (arange(16) % 2).to(float32), flagWeights = 1 + (flags * 2);
        var targets = new Smoothed.Targets(labels, flags);

        Training.MatchesPlainSum(model, weighter => model.Backward(input, targets, weighter), () =>
            cross_entropy(model.call(input).Kind, labels, tensor([1f, 2f, 5f]), ignore_index: -1, label_smoothing: 0.1) +
            (binary_cross_entropy_with_logits(model.call(input).Flag.squeeze(), (flags * 0.8) + 0.1, flagWeights,
                nn.Reduction.Sum) / flagWeights.sum()));
        Training.Fits(model, weighter => model.Backward(input, targets, weighter), steps: 100);
    }

    [Theory]
    [InlineData("ntkmtl-sr")]
    [InlineData("ntkmtl")]
    public void A_preference_multiplies_the_weight_after_balancing(string method)
    {
        using var model = new Preferred().to(float64);
        using var weighter = TaskWeighter.Create(method);
        Tensor x = input.to(float64);
        var outputs = model.call(x);
        Tensor[] shares = [outputs.Main.square().flatten() / 16, outputs.Side.square().flatten() / 16];

        StepReport step = model.Backward(x, new(zeros(16), zeros(16)), weighter);

        Assert.Equal(["Main", "PM2.5"], step.Tasks);
        Close.Equal(
            Definition.Weights([.. step.Eigenvalues]).Zip([3, 1], (weight, preference) => weight * preference), step.Weights);
        Close.Equal(Definition.Flat(Definition.Weighted(shares, step.Weights), [.. model.trunk.parameters()]).ToDoubles(),
            model.trunk.Gradient());
        Training.Fits(model, each => model.Backward(x, new(x[.., 0], x[.., 1]), each), method);
    }

    [Fact]
    public void Dense_heads_mask_single_pixels_and_have_the_exact_eigenvalues()
    {
        using var model = new Pixels().to(float64);
        using var weighter = TaskWeighter.Create("ntkmtl-sr:n=2");
        Tensor images = rand(5, 3, 4, 4, dtype: float64), labels = randint(-1, 3, [5, 4, 4], int64), z = model.trunk.call(images);
        Tensor shares = Definition.Shares(
            cross_entropy(model.classes.call(z), labels, ignore_index: -1, reduction: nn.Reduction.None), labels >= 0);

        StepReport step = model.Backward(images, new(labels), weighter);

        Close.Equal([shares.sum().ToDouble()], step.Losses);
        Close.Equal(Definition.Eigenvalues([shares], [z], 2), step.Eigenvalues);
    }

    [Fact]
    public void Hooks_on_a_linear_head_run_and_count()
    {
        using var model = new Preferred().to(float64);
        using var weighter = TaskWeighter.Create("ntkmtl-sr");
        model.side.register_forward_hook((_, _, output) => output - output.mean());
        Tensor x = input.to(float64), z = model.trunk.call(x);

        StepReport step = model.Backward(x, new(zeros(16), x[.., 0]), weighter);

        Close.Equal(Definition.Eigenvalues([(model.side.call(z).flatten() - x[.., 0]).square() / 16], [z], 4),
            [step.Eigenvalues[1]]);
    }

    private static Sequential Trunk() => nn.Sequential(nn.Linear(3, 8), nn.Tanh());

    private sealed partial class Keyed
    {
        [SharedTrunk] private readonly Sequential trunk = Trunk();
        [TaskHead(TaskLoss.MeanSquaredError)]
        private readonly ModuleDict<Linear> sizes =
            nn.ModuleDict(("height", nn.Linear(8, 1)), ("weight", nn.Linear(8, 1)));
    }

    private sealed partial class DeepColumns
    {
        private static readonly string[] Axes = ["x", "y", "z"];

        [SharedTrunk] public readonly Sequential trunk = Trunk();

        [TaskHead(TaskLoss.MeanSquaredError, TaskPerColumn = true, TaskNamesFrom = nameof(Axes))]
        public readonly Sequential columns = nn.Sequential(nn.Linear(8, 8), nn.Tanh(), nn.Linear(8, 3));
    }

    private sealed partial class LearnedNoise
    {
        [SharedTrunk] private readonly Sequential trunk = Trunk();
        [TaskHead(nameof(Likelihood))] private readonly Linear mean = nn.Linear(8, 1);
        [HeadPart(nameof(mean))] private readonly Parameter logVariance = nn.Parameter(zeros(1));

        private Tensor Likelihood(Tensor output, Tensor target) =>
            ((output.squeeze(1) - target).square() / logVariance.exp()) + logVariance;
    }

    private sealed partial class FourWays
    {
        [TaskHead(TaskLoss.MeanSquaredError)] public readonly Linear builtIn = nn.Linear(8, 2);
        [TaskHead(nameof(Elements))] public readonly Linear perElement = nn.Linear(8, 2);
        [TaskHead(nameof(Rows), IndependentRows = true)] public readonly Linear perRow = nn.Linear(8, 2);
        [TaskHead(nameof(Mean))] public readonly Linear scalar = nn.Linear(8, 2);
        [SharedTrunk] private readonly Sequential trunk = Trunk();

        private static Tensor Elements(Tensor output, Tensor target) => (output - target).square();

        private static Tensor Rows(Tensor output, Tensor target) => (output - target).square().mean([1]);

        private static Tensor Mean(Tensor output, Tensor target) => mse_loss(output, target);
    }

    private sealed partial class RootLoss
    {
        [SharedTrunk] private readonly Sequential trunk = Trunk();
        [TaskHead(nameof(RootMeanSquare))] private readonly Linear value = nn.Linear(8, 1);

        private static Tensor RootMeanSquare(Tensor output, Tensor target) => mse_loss(output, target).sqrt();
    }

    private sealed partial class Smoothed
    {
        private readonly List<double> flagWeights = [1, 3];

        [SharedTrunk] private readonly Sequential trunk = Trunk();
        [TaskHead(TaskLoss.CrossEntropy, ClassWeights = [1, 2, 5], LabelSmoothing = 0.1)]
        private readonly Linear kind =
            nn.Linear(8, 3);
        [TaskHead(TaskLoss.BinaryCrossEntropy, ClassWeightsFrom = nameof(flagWeights),
            LabelSmoothing = 0.2)]
        private readonly Linear flag = nn.Linear(8, 1);
    }

    private sealed partial class Preferred
    {
        [SharedTrunk] public readonly Sequential trunk = Trunk();
        [TaskHead(TaskLoss.MeanSquaredError, Name = "Main", Preference = 3)] public readonly Linear first = nn.Linear(8, 1);
        [TaskHead(TaskLoss.MeanSquaredError, Name = "PM2.5")] public readonly Linear side = nn.Linear(8, 1);
    }

    private sealed partial class Pixels
    {
        [SharedTrunk] public readonly Conv2d trunk = nn.Conv2d(3, 4, 3, padding: 1);
        [TaskHead(TaskLoss.CrossEntropy)]
        public readonly Sequential classes =
            nn.Sequential(nn.ReLU(), nn.Conv2d(4, 3, 3, padding: 1));
    }
}
