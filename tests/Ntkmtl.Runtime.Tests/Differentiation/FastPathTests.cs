using CsCheck;
using Ntkmtl.Differentiation;

namespace Ntkmtl.Runtime.Tests;

/// <summary>Every fast path against the definition or the general route, in float64.</summary>
public sealed class FastPathTests : TorchTest
{
    private static readonly Gen<Scenario> Scenarios = Gen.Select(
        Gen.Int[0, 1_000_000], Gen.Int[1, 13], Gen.Int[1, 4], Gen.Int[0, 2].Select(level => 0.3 * level),
        Gen.Int[1, 5], Gen.Int[0, 6],
        (seed, rows, scores, missing, parts, frozen) => new Scenario(seed, rows, scores, missing, parts, frozen));

    [Theory]
    [InlineData("ls")]
    [InlineData("ntkmtl-sr")]
    [InlineData("ntkmtl")]
    public void Every_route_gives_the_gradients_of_the_definition(string method) => Sample(scenario =>
    {
        foreach (Route route in Enum.GetValues<Route>())
        {
            using FastRoutes model = scenario.Model(route);
            using var weighter = TaskWeighter.Create(method == "ls" ? method : $"{method}:n={scenario.Parts}");
            Tensor expected = zeros(model.Values().Length, float64);

            // Two batches of different sizes accumulate.
            foreach (int rows in new[] { scenario.Rows, 7 })
            {
                Tensor input = randn(rows, 5, dtype: float64);
                FastRoutes.Targets targets = model.RandomTargets(rows, scenario.Missing);
                Tensor z = model.trunk.call(input);
                Tensor[] shares = model.Shares(z, targets), shared = [.. model.trunk.parameters()];
                double[] eigenvalues = method == "ls"
                    ? [] : Definition.Eigenvalues(shares, method == "ntkmtl" ? shared : [z], scenario.Parts);
                double[] ones = [.. shares.Select(_ => 1.0)], weights = method == "ls" ? ones : Definition.Weights(eigenvalues);
                expected += cat(
                [
                    Definition.Flat(Definition.Weighted(shares, weights), shared),
                    Definition.Flat(Definition.Weighted(shares, method == "ntkmtl" ? ones : weights),
                        [.. model.parameters().Skip(shared.Length)]),
                ]);

                StepReport step = model.Backward(input, targets, weighter);

                Close.Equal(shares.Select(share => share.sum().ToDouble()), step.Losses);
                Close.Equal(eigenvalues, step.Eigenvalues);
            }

            Close.Equal(expected.ToDoubles(), model.Gradient(), absolute: 1e-10);
        }
    });

    [Theory]
    [InlineData(GradientSpace.Parameters)]
    [InlineData(GradientSpace.Representation)]
    public void Every_route_gives_the_Gram_matrix_of_the_definition(GradientSpace on) => Sample(scenario =>
    {
        foreach (Route route in Enum.GetValues<Route>())
        {
            using FastRoutes model = scenario.Model(route);
            Tensor input = randn(scenario.Rows, 5, dtype: float64), z = model.trunk.call(input);
            FastRoutes.Targets targets = model.RandomTargets(scenario.Rows, scenario.Missing);
            Tensor[] shares = model.Shares(z, targets);
            using var graph = ModelGraph.Run(model.Bind(input, targets), new StepNeeds(HeadGraphs: false, PassesPerTask: 1));
            if (graph.Present.Length > 0)
            {
                Tensor jacobian = stack(graph.Present.Select(task =>
                    Definition.Flat(shares[task].sum(), on == GradientSpace.Parameters ? [.. model.trunk.parameters()] : [z])));

                Close.Equal(
                    jacobian.mm(jacobian.t()).ToDoubles(), new TaskStep(graph, 0).Gram(on).Cast<double>(), absolute: 1e-10);
            }

            Assert.Equal(route == Route.ClosedForm, graph.Trunk is DenseTrunk);
            Assert.All(graph.Groups, group => Assert.Equal(route == Route.ClosedForm, group is LinearHeads));
        }
    });

    [Theory]
    [InlineData("ntkmtl-tracked:n={0}")]
    [InlineData("consmtl:clip={0}")]
    public void Methods_with_closed_forms_of_their_own_are_the_same_on_every_route(string method) => Sample(scenario =>
    {
        double[] Run(Route route)
        {
            using FastRoutes model = scenario.Model(route);
            using var weighter = TaskWeighter.Create(method.Replace("{0}", $"{scenario.Parts}"));
            for (int step = 0; step < 3; step++)
            {
                model.Backward(
                    randn(scenario.Rows, 5, dtype: float64), model.RandomTargets(scenario.Rows, scenario.Missing), weighter);
            }

            return model.Gradient();
        }

        Close.Equal(Run(Route.General), Run(Route.ClosedForm), absolute: 1e-10);
    });

    [Fact]
    public void Tasks_with_their_own_rows_get_the_gradients_of_the_definition() => Sample(scenario =>
    {
        using var model = new OwnRows(scenario.Scores).to(float64);
        using var weighter = TaskWeighter.Create($"ntkmtl:n={scenario.Parts}");
        Tensor[] inputs = [.. model.heads.Select((_, i) => randn(scenario.Rows + i, 5, dtype: float64))];
        Tensor[] targets = [.. inputs.Select(input => randn(input.size(0), 1, dtype: float64))];
        Array.ForEach(targets, target => target.masked_fill_(rand(target.shape) < scenario.Missing, double.NaN));
        Tensor[] shares = [.. model.heads.Select((head, i) =>
            Definition.Shares((head.call(model.trunk.call(inputs[i])) - targets[i].nan_to_num()).square(), ~targets[i].isnan()))];
        Tensor[] shared = [.. model.trunk.parameters()];
        double[] weights = Definition.Weights(Definition.Eigenvalues(shares, shared, scenario.Parts));
        long rowsSeen = 0;
        model.trunk.register_forward_pre_hook((_, input) =>
        {
            rowsSeen += input.size(0);
            return input;
        });

        model.Backward(new OwnRows.TaskInputs(inputs), new(targets), weighter);

        Close.Equal(
            Definition.Flat(Definition.Weighted(shares, weights), shared).ToDoubles(), model.trunk.Gradient(), absolute: 1e-10);
        Assert.Equal(inputs.Sum(input => input.size(0)), rowsSeen);
    });

    [Fact]
    public void The_closed_form_of_the_trunk_uses_the_same_dropout_mask_throughout()
    {
        double[] Run(bool hooked)
        {
            manual_seed(3);
            using var model = new FastRoutes(
                nn.Sequential(nn.Dropout(0.2), nn.Linear(5, 8), nn.Tanh(), nn.Dropout(0.5), nn.Linear(8, 8)), 8, 2).to(float64);
            using var weighter = TaskWeighter.Create("ntkmtl");
            _ = hooked ? model.trunk.register_forward_hook(_ => { }) : null;
            model.Backward(randn(9, 5, dtype: float64), model.RandomTargets(9, 0), weighter);
            return model.Gradient();
        }

        Close.Equal(Run(hooked: true), Run(hooked: false));
    }

    private static void Sample(Action<Scenario> check) => Scenarios.SampleSeeded(24, scenario =>
    {
        using var scope = NewDisposeScope();
        manual_seed(scenario.Seed);
        check(scenario);
    });

    private enum Route
    {
        ClosedForm,
        General,
    }

    private sealed record Scenario(int Seed, int Rows, int Scores, double Missing, int Parts, int Frozen)
    {
        public FastRoutes Model(Route route)
        {
            manual_seed(Seed);
            Sequential trunk = nn.Sequential(
                nn.Linear(5, 16), nn.LeakyReLU(0.1, inplace: true),
                nn.Sequential(nn.Linear(16, 7, hasBias: false), nn.GELU(), nn.Tanh()), nn.Linear(7, 6));
            var model = new FastRoutes(trunk, 6, Scores).to(float64);
            Parameter[] parameters = [.. model.parameters()];
            Parameter[][] frozen =
                [[], [], parameters[..2], [parameters[0]], [parameters[2], parameters[4]], parameters[5..7], [parameters[^1]]];
            Array.ForEach(frozen[Frozen], parameter => parameter.requires_grad = false);

            // A hook hides what a module does, which rules out every shortcut.
            foreach (var module in model.modules().OfType<Linear>().Where(_ => route == Route.General))
            {
                module.register_forward_hook(_ => { });
            }

            return model;
        }
    }
}

internal sealed partial class OwnRows(int tasks)
{
    [SharedTrunk] public readonly Sequential trunk = nn.Sequential(nn.Linear(5, 6), nn.Tanh());
    [TaskHead(TaskLoss.MeanSquaredError)] public readonly ModuleList<Linear> heads = FastRoutes.Heads(tasks, 6, 1);
}
