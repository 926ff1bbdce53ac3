namespace Ntkmtl.Runtime.Tests;

/// <summary>Heads that read several tensors keep the fast route, with δ taken at all of them.</summary>
public sealed partial class WholeResultTests : TorchTest
{
    private readonly Tensor input = randn(8, 3, dtype: float64), labels = randn(8, 1, dtype: float64);

    [Fact]
    public void Sr_measures_at_all_tensors_side_by_side()
    {
        using var model = new Pyramid().to(float64);
        using var weighter = TaskWeighter.Create("ntkmtl-sr");
        Tensor[] scales = model.Encode(input), cut = Array.ConvertAll(scales, scale => scale.detach().requires_grad_());
        Tensor[] Shares(Tensor[] z) =>
            [.. new[] { model.Coarsest.call(z[0]), model.All(z) }.Select(y => (y - labels).square().flatten() / 8)];
        double[] eigenvalues = Definition.Eigenvalues(Shares(cut), cut, parts: 4);
        Tensor expected =
            Definition.Flat(Definition.Weighted(Shares(scales), Definition.Weights(eigenvalues)), [.. model.parameters()]);

        StepReport step = model.Backward(input, new(labels, labels), weighter);

        Close.Equal(eigenvalues, step.Eigenvalues);
        Close.Equal(expected.ToDoubles(), model.Gradient());
        Close.Equal(model.Coarsest.call(scales[0]).ToDoubles(), model.call(input).Coarsest.ToDoubles());
        Assert.Empty(step.Notes);
    }

    [Theory]
    [InlineData("ls")]
    [InlineData("famo")]
    [InlineData("ntkmtl-sr")]
    public void A_head_may_differentiate_one_tensor_of_the_result_by_another(string method)
    {
        using var model = new Sloped().to(float64);
        using var weighter = TaskWeighter.Create(method);
        Tensor expected = Definition.Flat((model.call(input).Slope - labels).square().mean(), [.. model.parameters()]);

        for (int step = 0; step < 2; step++)
        {
            model.zero_grad();
            model.Backward(input, new(labels), weighter);
            Close.Equal(expected.ToDoubles(), model.Gradient());
        }
    }

    [Fact]
    public void A_head_that_overwrites_the_representation_is_refused()
    {
        using var model = new Configurable(head: nn.Sequential(nn.ReLU(inplace: true), new Applied(1, value => value)));

        Assert.Contains(
            "'price' changes the representation", Assert.Throws<InvalidOperationException>(() => model.Step("ls")).Message);
    }

    private sealed partial class Pyramid
    {
        [TaskHead(TaskLoss.MeanSquaredError)] public readonly Linear Coarsest = nn.Linear(2, 1);
        [SharedTrunk] private readonly Linear first = nn.Linear(3, 6), second = nn.Linear(6, 4), third = nn.Linear(4, 2);
        [HeadPart(nameof(All))] private readonly Linear merge = nn.Linear(12, 1);

        [SharedTrunk]
        public Tensor[] Encode(Tensor x)
        {
            Tensor fine = first.call(x).tanh(), middle = second.call(fine).tanh();
            return [third.call(middle), middle.view(-1, 2, 2), fine];
        }

        [TaskHead(TaskLoss.MeanSquaredError)]
        public Tensor All(Tensor[] scales) => merge.call(cat([.. scales.Select(scale => scale.flatten(1))], 1));
    }

    private sealed partial class Sloped
    {
        [SharedTrunk] private readonly Linear first = nn.Linear(3, 1), second = nn.Linear(1, 4);

        [SharedTrunk]
        private (Tensor Hidden, Tensor Top) Encode(Tensor x)
        {
            Tensor hidden = first.call(x);
            return (hidden, second.call(hidden).tanh());
        }

        [TaskHead(TaskLoss.MeanSquaredError)]
        private static Tensor Slope((Tensor Hidden, Tensor Top) z) => Derivative.Of(z.Top, z.Hidden);
    }
}
