using CsCheck;
using Ntkmtl.Differentiation;

namespace Ntkmtl.Runtime.Tests;

/// <summary>Fused towers against the same towers by autograd, in float64.</summary>
public sealed class TowerTests : TorchTest
{
    private static readonly Func<int, nn.Module<Tensor, Tensor>>[] Functions =
    [
        _ => nn.ReLU(inplace: true), _ => nn.Tanh(), _ => nn.Dropout(0.3), _ => nn.Identity(), _ => nn.SiLU(),

        // These differ from tower to tower, which must keep them apart.
        tower => nn.LeakyReLU(0.1 * (1 + (tower % 2))), tower => nn.ELU(1 + (tower % 2)), tower => nn.CELU(1 + (tower % 2)),
        tower => nn.Softplus(1 + (tower % 2)), tower => nn.Hardtanh(-0.1, 0.1 * (1 + (tower % 2)), inplace: true),
        tower => nn.GELU(tower % 2 == 0 ? GELU.Approximate.none : GELU.Approximate.tanh),
        tower => nn.Dropout(0.1 * (1 + tower), inplace: true),
    ];

    private static readonly Gen<Scenario> Scenarios = Gen.Select(
        Gen.Int[0, 1_000_000], Gen.Int[3, 12], Gen.Int[1, 4], Gen.Int[0, Functions.Length - 1].Array[0, 3],
        Gen.Int[1, 9], Gen.Bool,
        (seed, rows, towers, functions, hidden, hasBias) => new Scenario(seed, rows, towers, functions, hidden, hasBias));

    [Theory]
    [InlineData("ls")]
    [InlineData("ntkmtl-sr")]
    [InlineData("ntkmtl:n=2")]
    [InlineData("ntkmtl-tracked")]
    [InlineData("imtl-g:on=representation")]
    [InlineData("modo")]
    [InlineData("consmtl")]
    public void Fused_towers_get_the_gradients_of_autograd(string method) => Scenarios.SampleSeeded(20, scenario =>
    {
        using var scope = NewDisposeScope();
        double[] Run(bool hooked)
        {
            using Towered model = scenario.Model(hooked);
            using var weighter = TaskWeighter.Create(method);
            StepReport[] steps = [.. Enumerable.Range(0, 2).Select(_ => weighter.Backward(model.RandomBatch(scenario.Rows)))];
            return [.. model.Gradient(), .. steps.SelectMany(step => step.Losses.Concat(step.Eigenvalues))];
        }

        Close.Equal(Run(hooked: true), Run(hooked: false), absolute: 1e-10);
    });

    [Fact]
    public void Towers_of_one_shape_and_loss_are_one_group()
    {
        using Towered model = new Scenario(0, 4, Towers: 4, Functions: [0, 5], 3, HasBias: true).Model(hooked: false);

        using var graph = ModelGraph.Run(model.RandomBatch(40), default);

        Assert.All(graph.Groups, group => Assert.IsType<LinearHeads>(group));
        Assert.Equal(["0 2", "1 3", "4 6", "5 7"], graph.Groups.Select(group => string.Join(' ', group.Tasks)));
    }

    [Fact]
    public void A_tower_without_labels_gets_no_gradient()
    {
        using Towered model = new Scenario(0, 4, Towers: 2, Functions: [1], 3, HasBias: true).Model(hooked: false);
        using var weighter = TaskWeighter.Create("ntkmtl-sr");
        Tensor[] numbers = [full(4, 1, double.NaN, float64), randn(4, 1, dtype: float64)];
        Tensor[] classes = [zeros(4, int64), ones(4, int64)];

        model.Backward(randn(4, 5, dtype: float64), new(numbers, classes), weighter);

        Assert.All(model.numbers[0].parameters(), parameter => Assert.Null(parameter.grad));
        Assert.All(model.numbers[1].parameters(), parameter => Assert.Equal(parameter.shape, parameter.grad!.shape));
    }

    [Fact]
    public void A_tower_whose_layers_do_not_fit_is_named()
    {
        using var model = new Towered(1, (_, outputs) => nn.Sequential(nn.Linear(6, 4), nn.Linear(5, outputs))).to(float64);
        using var weighter = TaskWeighter.Create("ls");

        var error = Assert.Throws<InvalidOperationException>(() => weighter.Backward(model.RandomBatch(3)));

        Assert.Contains("Head 'numbers[0]' failed", error.Message);
    }

    [Fact]
    public void A_method_that_aligns_towers_must_have_declared_it()
    {
        using Towered model = new Scenario(1, 4, Towers: 2, Functions: [1], 3, HasBias: true).Model(hooked: false);
        using var graph = ModelGraph.Run(model.RandomBatch(40), default);

        var error = Assert.Throws<InvalidOperationException>(() => new TaskStep(graph, 0).AlignHeads([1, 1, 1, 1], 1, 1));

        Assert.Contains("DifferentiatesHeadsTwice", error.Message);
    }

    private sealed record Scenario(int Seed, int Rows, int Towers, int[] Functions, int Hidden, bool HasBias)
    {
        public Towered Model(bool hooked)
        {
            manual_seed(Seed);
            var model = new Towered(Towers, Tower).to(float64);
            Parameter[] ofHeads = [.. model.parameters().Skip(2)];
            ofHeads[Seed % ofHeads.Length].requires_grad = Seed % 3 > 0;
            foreach (Sequential head in model.numbers.Concat(model.classes).Where(_ => hooked))
            {
                head.register_forward_hook(_ => { });
            }

            return model;
        }

        private Sequential Tower(int tower, int outputs)
        {
            List<nn.Module<Tensor, Tensor>> layers = [];
            foreach (int function in Functions)
            {
                layers.Add(nn.Linear(layers.Count == 0 ? 6 : Hidden, Hidden, HasBias));
                layers.Add(TowerTests.Functions[function](tower));
            }

            return nn.Sequential([.. layers, nn.Linear(layers.Count == 0 ? 6 : Hidden, outputs, HasBias)]);
        }
    }
}

internal sealed partial class Towered(int towers, Func<int, int, Sequential> tower)
{
    [SharedTrunk] public readonly Sequential trunk = nn.Sequential(nn.Linear(5, 6), nn.Tanh());

    [TaskHead(TaskLoss.MeanSquaredError)]
    public readonly ModuleList<Sequential> numbers = nn.ModuleList([.. Enumerable.Range(0, towers).Select(i => tower(i, 1))]);

    [TaskHead(TaskLoss.CrossEntropy)]
    public readonly ModuleList<Sequential> classes = nn.ModuleList([.. Enumerable.Range(0, towers).Select(i => tower(i, 3))]);

    public TaskBatch RandomBatch(int rows) => Bind(randn(rows, 5, dtype: float64), new Targets(
        [.. numbers.Select(_ => randn(rows, 1, dtype: float64).masked_fill(rand(rows, 1) < 0.3, double.NaN))],
        [.. classes.Select(_ => randint(-1, 3, [rows], int64))]));
}
