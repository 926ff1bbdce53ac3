using Ntkmtl.CompilerServices;
using F = TorchSharp.torch.nn.functional;

namespace Ntkmtl.Runtime.Tests;

/// <summary>The losses' options against formulas written out here, on the closed form and through autograd.</summary>
public sealed class BuiltInLossTests : TorchTest
{
    private const nn.Reduction None = nn.Reduction.None;
    private readonly Tensor rows = randn(9, 3, dtype: float64), tokens = randn(9, 4, 3, dtype: float64);

    public static TheoryData<bool> Routes => [true, false];

    [Theory]
    [MemberData(nameof(Routes))]
    public void Row_weights_give_a_weighted_mean_over_the_labelled_elements(bool closedForm)
    {
        Tensor target = randn(9, 2, dtype: float64), weights = rand(9, dtype: float64), classes = arange(9) % 4;
        target[0, 1] = double.NaN;
        Tensor counted = target.isnan().logical_not() * weights.unsqueeze(1);

        Model(2, closedForm).AssertLoss(
            Loss(TaskLoss.MeanSquaredError), rows, target, y =>
                ((y - target.nan_to_num()).square() * counted).sum() / counted.sum(), weights);
        Model(4, closedForm).AssertLoss(
            Loss(TaskLoss.CrossEntropy), rows, classes, y =>
                F.cross_entropy(y, classes, reduction: None).dot(weights) / weights.sum(), weights);
    }

    [Fact]
    public void Bad_row_weights_are_refused_by_name()
    {
        string Refusal(Tensor weights) => Assert.Throws<ArgumentException>(
            () => Model(1, true).Step(Loss(TaskLoss.Huber), rows, randn(9), weights)).Message;

        Assert.Contains("Weights must hold a weight for each of 9 rows", Refusal(ones(8)));
        Assert.Contains("not negative", Refusal(-ones(9)));
        Assert.Contains("finite", Refusal(full(9, float.NaN)));
    }

    [Theory]
    [MemberData(nameof(Routes))]
    public void Each_column_has_its_own_positive_weight(bool closedForm)
    {
        Tensor target = rand(9, 3, dtype: float64).round();
        HeadOptions options = Loss(TaskLoss.BinaryCrossEntropy) with { PositiveWeights = [2, 5, 9] };
        Tensor ByHand(Tensor y) => F.binary_cross_entropy_with_logits(y, target, pos_weights: tensor(new[] { 2.0, 5, 9 }));

        Model(3, closedForm).AssertLoss(options, rows, target, ByHand);
        Model(3, closedForm).AssertLoss(options with { TaskPerColumn = true }, rows, target, y => ByHand(y) * 3);
        Assert.Contains("needs 2 positive weights", Assert.Throws<ArgumentException>(
            () => Model(2, closedForm).Step(options, rows, target[.., ..2])).Message);
    }

    [Theory]
    [MemberData(nameof(Routes))]
    public void The_ignored_label_is_left_out_of_every_kind_of_loss(bool closedForm)
    {
        Tensor labels =
            tensor(new long[] { 0, 1, 255, 1, 0, 255, 1, 1, 0 }), known = labels.ne(255), values = labels.to(float64)[known];
        HeadOptions Ignoring(TaskLoss loss) => Loss(loss) with { IgnoreLabel = 255 };

        Model(2, closedForm).AssertLoss(
            Ignoring(TaskLoss.CrossEntropy), rows, labels.to(uint8), y => F.cross_entropy(y, labels, ignore_index: 255));
        Model(1, closedForm).AssertLoss(Ignoring(TaskLoss.BinaryCrossEntropy), rows, labels,
            y => F.binary_cross_entropy_with_logits(y.flatten()[known], values));
        Model(1, closedForm).AssertLoss(
            Ignoring(TaskLoss.MeanAbsoluteError), rows, labels, y => F.l1_loss(y.flatten()[known], values));
        Assert.Contains("-1 is out of range", Assert.Throws<ArgumentException>(
            () => Model(2, closedForm).Step(Ignoring(TaskLoss.CrossEntropy), rows, -ones(9, int64))).Message);
    }

    [Theory]
    [InlineData(5, null, false)]
    [InlineData(4, null, true)]
    [InlineData(4, -1, false)]
    public void A_linear_head_on_tokens_has_its_classes_last_and_ignores_padding(int classes, int? dimension, bool noted)
    {
        Tensor tags = randint(classes, [9, 4], int64).masked_fill(rand(9, 4) < 0.3, -100);

        StepReport step = Model(classes, true).AssertLoss(
            Loss(TaskLoss.CrossEntropy) with { ClassDimension = dimension }, tokens, tags, y =>
                F.cross_entropy(y.transpose(1, 2), tags, ignore_index: -100));

        Assert.Equal(noted ? [NoteKind.AssumedLabels] : [], step.Notes.Select(note => note.Kind));
    }

    [Fact]
    public void Classes_stay_on_dimension_1_for_a_convolution_or_when_the_head_says_so()
    {
        Tensor tags = randint(3, [9, 3], int64), square = tokens[.., ..3];

        Assert.Empty(new OneHead(nn.Conv1d(4, 3, 1))
            .AssertLoss(Loss(TaskLoss.CrossEntropy), tokens, tags, y => F.cross_entropy(y, tags)).Notes);
        Model(3, true).AssertLoss(
            Loss(TaskLoss.CrossEntropy) with { ClassDimension = 1 }, square, tags, y => F.cross_entropy(y, tags));
    }

    [Theory]
    [MemberData(nameof(Routes))]
    public void Soft_labels_are_probabilities_of_the_output_s_shape(bool closedForm)
    {
        Tensor soft =
            randn(9, 4, dtype: float64).softmax(1), withGap = soft.clone(), byToken = randn(9, 4, 5, dtype: float64).softmax(2);
        withGap[8, 2] = double.NaN;
        HeadOptions options = Loss(TaskLoss.CrossEntropy);

        Model(4, closedForm).AssertLoss(
            options with { LabelSmoothing = 0.1 }, rows, withGap, y => F.cross_entropy(y[..8], soft[..8], label_smoothing: 0.1));
        Model(5, closedForm).AssertLoss(options, tokens, byToken, y => -(y.log_softmax(2) * byToken).sum([2]).mean());
        Assert.Contains(
            "sum to 1", Assert.Throws<ArgumentException>(() => Model(4, closedForm).Step(options, rows, soft * 0.5)).Message);
    }

    [Theory]
    [InlineData(true, 2.0)]
    [InlineData(false, 0.5)]
    [InlineData(true, 0.0)]
    public void The_focal_losses_discount_what_is_already_right(bool closedForm, double gamma)
    {
        Tensor classes =
            arange(9) % 4, flags = rand(9, 2, dtype: float64).round(), weights = tensor(new[] { 1.0, 2, 3, 4 })[classes];
        Tensor Focal(Tensor right) => -(1 - right).pow(gamma) * right.log();

        Model(4, closedForm).AssertLoss(
            Loss(TaskLoss.Focal) with { Gamma = gamma, ClassWeights = [1, 2, 3, 4] }, rows, classes,
            y => Focal(y.softmax(1).gather(1, classes.unsqueeze(1))).flatten().dot(weights) / weights.sum());
        Model(2, closedForm).AssertLoss(
            Loss(TaskLoss.BinaryFocal) with { Gamma = gamma }, rows, flags, y =>
                Focal(where(flags.eq(1), y.sigmoid(), 1 - y.sigmoid())).mean());
    }

    [Theory]
    [InlineData(TaskLoss.Focal, 4)]
    [InlineData(TaskLoss.BinaryFocal, 1)]
    public void A_focal_loss_has_a_finite_gradient_where_the_model_is_certain(TaskLoss loss, int outputs)
    {
        OneHead model = Model(outputs, closedForm: false);

        model.Step(Loss(loss) with { Gamma = 0.5 }, rows * 1e4, arange(9) % 2);

        Assert.All(model.Gradient(), value => Assert.True(double.IsFinite(value)));
    }

    [Fact]
    public void Dice_scores_each_row_and_class_on_the_labelled_pixels()
    {
        Tensor labels = randint(2, [9, 3], int64), known = ones(9, 1, 3, dtype: float64);
        labels[0, 1] = -1;
        known[0, 0, 1] = 0;
        Tensor truth = F.one_hot(labels.clamp_min(0), 2).transpose(1, 2) * known;
        static Tensor Dice(Tensor p, Tensor t) => (1 - (((2 * (p * t).sum([2])) + 1) / (p.sum([2]) + t.sum([2]) + 1))).mean();

        new OneHead(nn.Conv1d(4, 2, 1)).AssertLoss(Loss(TaskLoss.Dice), tokens, labels, y => Dice(y.softmax(1) * known, truth));
        new OneHead(nn.Conv1d(4, 1, 1)).AssertLoss(
            Loss(TaskLoss.BinaryDice), tokens, labels, y => Dice(y.sigmoid() * known, truth[.., 1..]));
    }

    private static HeadOptions Loss(TaskLoss loss) => new("y") { Loss = loss };

    private static OneHead Model(int outputs, bool closedForm) =>
        new(closedForm ? nn.Linear(3, outputs) : nn.Sequential(nn.Linear(3, outputs)));
}
