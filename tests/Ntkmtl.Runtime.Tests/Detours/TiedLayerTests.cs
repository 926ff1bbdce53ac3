namespace Ntkmtl.Runtime.Tests;

public sealed class TiedLayerTests : TorchTest
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Trunk_layers_that_share_a_weight_get_true_eigenvalues_and_gradients(bool transposed)
    {
        Linear first = nn.Linear(5, 5, dtype: float64), second = nn.Linear(5, 5, dtype: float64);
        using var model = new FastRoutes(nn.Sequential(first, nn.Tanh(), second), 5, 2).to(float64);
        second.weight = new Parameter(transposed ? first.weight.t() : first.weight.alias());
        using var weighter = TaskWeighter.Create("ntkmtl");
        Tensor input = randn(9, 5, dtype: float64);
        FastRoutes.Targets targets = model.RandomTargets(9, 0);
        Tensor[] shares = model.Shares(model.trunk.call(input), targets), shared = [first.weight, first.bias!, second.bias!];
        double[] eigenvalues = Definition.Eigenvalues(shares, shared, parts: 1);

        Close.Equal(eigenvalues, model.Backward(input, targets, weighter).Eigenvalues);

        Tensor expected = Definition.Flat(Definition.Weighted(shares, Definition.Weights(eigenvalues)), shared);
        Close.Equal(expected.ToDoubles(), DetourCase.GradientOf(shared));
    }
}
