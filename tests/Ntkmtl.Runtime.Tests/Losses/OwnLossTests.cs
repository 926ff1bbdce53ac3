using Ntkmtl.CompilerServices;
using F = TorchSharp.torch.nn.functional;

namespace Ntkmtl.Runtime.Tests;

public sealed class OwnLossTests : TorchTest
{
    private readonly Tensor rows = randn(8, 3, dtype: float64), signs = tensor(new long[] { 1, -1, -1, 1, 1, -1, 1, 1 });

    [Fact]
    public void Labels_of_minus_one_are_left_out_with_a_note_unless_the_head_decides()
    {
        var model = new OneHead(nn.Linear(3, 1));
        var options = new HeadOptions("y") { LossMethod = Hinge };
        Tensor OfPositives(Tensor y) => Hinge(y, signs)[signs.eq(1)].mean();

        Assert.Contains("KeepAllLabels", Assert.Single(model.AssertLoss(options, rows, signs, OfPositives).Notes).Text);
        Assert.Empty(model.AssertLoss(options with { IgnoreLabel = -1 }, rows, signs, OfPositives).Notes);
        Assert.Empty(model.AssertLoss(options with { KeepAllLabels = true }, rows, signs, y => Hinge(y, signs).mean()).Notes);
        model.AssertLoss(options with { IgnoreLabel = 1 }, rows, signs, y => Hinge(y, signs)[signs.eq(-1)].mean());
    }

    [Fact]
    public void A_loss_method_can_keep_the_padding_of_its_transcripts()
    {
        Tensor frames = randn(3, 12, 3, dtype: float64), text = tensor(new long[,] { { 1, 2, 3 }, { 4, -1, -1 }, { 2, 1, -1 } });
        static Tensor Ctc(Tensor y, Tensor labels) => F.ctc_loss(
            y.log_softmax(2).transpose(0, 1), labels.clamp_min(0), full([3], 12, int64), labels.gt(0)
                .sum(1), reduction: nn.Reduction.None);

        new OneHead(nn.Linear(3, 5)).AssertLoss(
            new("y") { LossMethod = Ctc, KeepAllLabels = true }, frames, text, y => Ctc(y, text).mean());
    }

    [Theory]
    [InlineData(8)]
    [InlineData(3)]
    [InlineData(1)]
    public void A_method_that_is_written_for_all_columns_gets_them_all(int count)
    {
        Tensor target = rand(count, 3, dtype: float64).round();
        static Tensor Loss(Tensor y, Tensor labels) =>
            F.binary_cross_entropy_with_logits(y, labels, reduction: nn.Reduction.None, pos_weights: tensor(new[] { 2.0, 5, 9 }));

        new OneHead(nn.Linear(3, 3)).AssertLoss(
            new("y") { LossMethod = Loss, TaskPerColumn = true }, rows[..count], target, y => Loss(y, target).mean([0]).sum());
    }

    [Fact]
    public void Row_weights_need_a_loss_per_row()
    {
        var model = new OneHead(nn.Linear(3, 1));
        Tensor weights = rand(8, dtype: float64), target = signs.to(float64);

        model.AssertLoss(
            new("y") { LossMethod = Hinge }, rows, target, y => Hinge(y, target).dot(weights) / weights.sum(), weights);
        Assert.Contains("loss per row", Assert.Throws<ArgumentException>(
            () => model.Step(new("y") { LossMethod = (y, labels) => Hinge(y, labels).mean() }, rows, target, weights)).Message);
    }

    [Theory]
    [InlineData("ntkmtl-sr")]
    [InlineData("ntkmtl:n=2")]
    [InlineData("modo")]
    [InlineData("sdmgrad")]
    public void A_loss_that_is_no_mean_over_rows_is_taken_whole_with_a_note(string method)
    {
        var model = new OneHead(nn.Linear(3, 1));
        Tensor target = randn(8, 1, dtype: float64);
        static Tensor Correlation(Tensor y, Tensor labels) =>
            1 - F.cosine_similarity(y - y.mean(), labels - labels.mean(), dim: 0).sum();

        StepReport step = model.Step(new("y") { LossMethod = Correlation }, rows, target, method: method);

        Tensor expected =
            Definition.Flat(Correlation(model.Output(rows), target) * step.Weights[0], [.. model.parameters().Take(2)]);
        Close.Equal(expected.ToDoubles(), model.Gradient().Take(12));
        Assert.All(step.Notes, note => Assert.Equal(NoteKind.UncutBatch, note.Kind));
        Assert.Contains("'y' is no mean over rows", step.Note);
        Assert.DoesNotContain("n=1", step.Note);
    }

    private static Tensor Hinge(Tensor output, Tensor labels) => (1 - (output.squeeze(1) * labels)).relu();
}
