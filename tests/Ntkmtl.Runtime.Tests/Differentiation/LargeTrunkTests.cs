using CsCheck;
using Ntkmtl.Differentiation;
using Ntkmtl.Numerics;

namespace Ntkmtl.Runtime.Tests;

/// <summary>The paths that only large or only small tensors take.</summary>
public sealed class LargeTrunkTests : TorchTest
{
    /// <summary>From 128 rows R is cut into bands, and up to half the width a norm is a sum over pairs of rows.</summary>
    private static readonly Gen<(int Seed, int Rows, int Frozen)> Scenarios =
        Gen.Select(Gen.Int[0, 1_000_000], Gen.OneOf(Gen.Int[1, 9], Gen.Int[126, 150]), Gen.Int[0, 7]);

    [Fact]
    public void The_closed_form_gives_the_statistics_of_the_definition() => Scenarios.SampleSeeded(10, scenario =>
    {
        using var scope = NewDisposeScope();
        manual_seed(scenario.Seed);
        using Wide model = new Wide(columns: 3).to(float64);
        Parameter[] shared = [.. model.trunk.parameters()];
        shared.ElementAtOrDefault(scenario.Frozen)?.requires_grad = false;
        Tensor input = randn(scenario.Rows, 16, dtype: float64), target = randn(scenario.Rows, 3, dtype: float64);
        Tensor jacobian = stack(model.Losses(input, target).Select(loss => Definition.Flat(loss, shared)));
        Tensor gram = jacobian.mm(jacobian.t());

        using var graph = ModelGraph.Run(model.Bind(input, new(target)), new StepNeeds(HeadGraphs: false, PassesPerTask: 2));
        var step = new TaskStep(graph, 0);

        Assert.IsType<DenseTrunk>(graph.Trunk);
        Close.Equal(gram.diag().ToDoubles(), step.Tasks.Select(task => step.Eigenvalue(task, parts: 1)));
        Close.Equal(gram.diag().ToDoubles(), step.Eigenvalues(GradientSpace.Parameters, parts: 1));
        Close.Equal(gram.ToDoubles(), step.Gram().Cast<double>());
    });

    [Theory]
    [InlineData(1.0, 1e-4)]
    [InlineData(1e-3, 1e-2)]
    public void A_norm_is_right_in_float32_where_the_rows_gradients_cancel(double remainder, double tolerance)
    {
        // Each row stands twice, with errors of opposite sign but for a remainder.
        using var model = new Wide(columns: 3);
        Tensor half = randn(64, 16), input = cat([half, half]), error = randn(64, 3);
        Tensor target = model.heads.call(model.trunk.call(input)).detach() + cat([error, error * (remainder - 1)]);
        using var graph = ModelGraph.Run(model.Bind(input, new(target)), new StepNeeds(HeadGraphs: false, PassesPerTask: 2));

        double actual = new TaskStep(graph, 0).Eigenvalue(0, parts: 1);

        Tensor gradient = Definition.Flat(model.Losses(input, target)[0], [.. model.trunk.parameters()]);
        Close.Equal(gradient.square().sum().ToDoubles(), [actual], tolerance, absolute: 0);
    }

    [Theory]
    [InlineData("ntkmtl-tracked", true)]
    [InlineData("ntkmtl-tracked", false)]
    [InlineData("ntkmtl-sr", true)]
    [InlineData("ntkmtl-sr", false)]
    public void A_large_step_is_that_of_autograd(string method, bool isFloat64)
    {
        ScalarType type = isFloat64 ? float64 : float32;
        double[] Run(bool hooked)
        {
            manual_seed(2);
            using Wide model = new Wide(columns: 128).to(type);
            using var weighter = TaskWeighter.Create(method);
            model.trunk.parameters().First().requires_grad = false;
            _ = hooked ? model.trunk.register_forward_hook(_ => { }) : null;
            _ = hooked && method == "ntkmtl-sr" ? model.heads.register_forward_hook(_ => { }) : null;

            // Tracking measures every task that has labels.
            Tensor target = randn(144, 128, dtype: type);
            target[.., 3..].fill_(double.NaN);
            StepReport step = model.Backward(randn(144, 16, dtype: type), new(target), weighter);
            return [.. model.Gradient(), .. step.Eigenvalues];
        }

        Close.Equal(Run(hooked: true), Run(hooked: false), isFloat64 ? 1e-10 : 1e-4, isFloat64 ? 1e-12 : 1e-5);
    }

    [Fact]
    public void A_product_as_a_convolution_is_the_product() =>
        Gen.Select(Gen.Int[1, 3], Gen.Int[1, 20], Gen.Int[1, 20]).SampleSeeded(20, sizes =>
        {
            using var scope = NewDisposeScope();
            var (rows, inputs, outputs) = (16 * sizes.Item1, sizes.Item2, sizes.Item3);
            Tensor stacked = randn(2, inputs, rows, dtype: float64).transpose(1, 2);
            Tensor matrix = randn(inputs, outputs, dtype: float64), bias = randn(outputs, dtype: float64);

            Close.Equal(stacked.matmul(matrix).ToDoubles(), LargeProducts.ConvolvedTimes(stacked, matrix).ToDoubles());
            Close.Equal(
                (stacked[0].mm(matrix) + bias).ToDoubles(),
                LargeProducts.ConvolvedLinear(stacked[0], matrix.t(), bias).ToDoubles());
        });

    [Fact]
    public void Small_gradients_are_added_and_checked_as_torch_does_it() => Gen.Int[1, 70].SampleSeeded(20, length =>
    {
        using var scope = NewDisposeScope();
        Parameter[] parameters = [.. Enumerable.Range(0, 3).Select(_ => new Parameter(zeros(length)) { grad = randn(length) })];
        Tensor stacked = randn(3 * length), expected = cat([.. parameters.Select(parameter => parameter.grad!)]) + stacked;
        using var ledger = new GradientLedger([]);
        ledger.AddStacked(stacked, parameters);

        Assert.True(ledger.AllFinite());
        ledger.Commit();
        Assert.Equal(expected.ToDoubles(), parameters.SelectMany(parameter => parameter.grad!.ToDoubles()));

        foreach (long place in (long[])[0, (3 * length) - 1])
        {
            Assert.False(Gradients.AllFinite([stacked.index_fill(0, tensor([place]), double.PositiveInfinity)]));
        }
    });
}

internal sealed partial class Wide(int columns)
{
    [SharedTrunk]
    public readonly Sequential trunk = nn.Sequential(
        nn.Linear(16, 304), nn.ReLU(inplace: true), nn.Linear(304, 304), nn.SiLU(), nn.Linear(304, 304), nn.ReLU());

    [TaskHead(TaskLoss.MeanSquaredError, TaskPerColumn = true)] public readonly Linear heads = nn.Linear(304, columns);

    public Tensor[] Losses(Tensor input, Tensor target) => (heads.call(trunk.call(input)) - target).square().mean([0]).unbind();
}
