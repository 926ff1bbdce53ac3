using static TorchSharp.torch.nn.functional;

namespace Ntkmtl.Runtime.Tests;

/// <summary>Missing labels and shapes around a user's own loss.</summary>
public sealed partial class LossMethodTests : TorchTest
{
    private readonly Tensor rows = randn(8, 3);

    [Fact]
    public void A_scalar_loss_may_not_broadcast_but_may_reshape()
    {
        using var model = new Pluggable(nn.Linear(3, 1));
        Tensor target = randn(8);

        string message = Assert.Throws<ArgumentException>(() => model.Bind(rows, new(target, target)).Losses()).Message;
        IReadOnlyList<double> losses = model.Bind(rows, new(target.view(8, 1), target)).Losses();

        Assert.Contains("'careless': the loss method broadcasts the output [8, 1] against the target [8]", message);
        Close.Equal([mse_loss(model.call(rows).Careful.flatten(), target).ToDouble()], [losses[1]], 1e-6);
    }

    [Fact]
    public void A_scalar_loss_refuses_partly_labelled_rows_of_classes()
    {
        using var model = new Pluggable(nn.Linear(3, 2));
        Tensor classes = zeros(8, 2, int64);
        classes[3, 1] = -1;

        Assert.Contains("partly labelled",
            Assert.Throws<ArgumentException>(() => model.Bind(rows, new(classes, randn(8))).Losses()).Message);
    }

    [Fact]
    public void A_loss_that_is_infinite_at_zero_survives_a_missing_label()
    {
        using var model = new Relative();
        Tensor target = rand(8, 1) + 1;
        Tensor errors = (model.call(rows).Value - target).abs() / target;
        target[0, 0] = float.NaN;

        Close.Equal([errors[1..].mean().ToDouble()], model.Bind(rows, new(target)).Losses(), 1e-6);
    }

    [Fact]
    public void A_loss_per_class_and_pixel_masks_single_pixels()
    {
        using var model = new PerClass();
        Tensor images = rand(2, 3, 4, 4), classes = randint(-1, 3, [2, 4, 4], int64);
        Tensor expected = cross_entropy(model.call(images).Classes, classes, ignore_index: -1) / 3;

        Close.Equal([expected.ToDouble()], model.Bind(images, new(classes)).Losses(), 1e-6);
    }

    private sealed partial class Pluggable(Linear head)
    {
        [SharedTrunk] private readonly Linear trunk = nn.Linear(3, 3);
        [TaskHead(nameof(AsGiven))] private readonly Linear careless = head;
        [TaskHead(nameof(Flattened))] private readonly Linear careful = nn.Linear(3, 1);

        private static Tensor AsGiven(Tensor output, Tensor target) => (output - target).square().mean();

        private static Tensor Flattened(Tensor output, Tensor target) => (output.flatten() - target).square().mean();
    }

    private sealed partial class Relative
    {
        [SharedTrunk] private readonly Linear trunk = nn.Linear(3, 3);
        [TaskHead(nameof(Error))] private readonly Linear value = nn.Linear(3, 1);

        private static Tensor Error(Tensor output, Tensor target) => (output - target).abs() / target;
    }

    private sealed partial class PerClass
    {
        [SharedTrunk] private readonly Conv2d trunk = nn.Conv2d(3, 4, 1);
        [TaskHead(nameof(Terms))] private readonly Conv2d classes = nn.Conv2d(4, 3, 1);

        private static Tensor Terms(Tensor output, Tensor target) =>
            -output.log_softmax(1) * one_hot(target, 3).movedim([3], [1]);
    }
}
