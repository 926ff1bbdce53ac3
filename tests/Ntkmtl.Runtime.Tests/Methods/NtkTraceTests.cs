using Ntkmtl.Solvers;

namespace Ntkmtl.Runtime.Tests;

/// <summary>A fused linear head, a head that needs autograd, and an objective that runs the trunk itself.</summary>
internal sealed partial class TracedModel
{
    [SharedTrunk] public readonly Sequential trunk = nn.Sequential(nn.Linear(3, 5), nn.Tanh(), nn.Linear(5, 4));

    [TaskHead(TaskLoss.MeanSquaredError)] public readonly Linear squared = nn.Linear(4, 2);

    [TaskHead(TaskLoss.MeanAbsoluteError)]
    public readonly Sequential absolute = nn.Sequential(nn.Linear(4, 3), nn.Tanh(), nn.Linear(3, 1));

    public Tensor Residuals(Tensor points) => (trunk.call(points).sum([1]) * 3) - 1;

    [Objective]
    private Tensor Edge(Tensor points) => Residuals(points).square();
}

public sealed class NtkTraceTests : TorchTest
{
    [Fact]
    public void The_estimate_nears_the_mean_diagonal_of_the_outputs_kernel_on_every_route()
    {
        manual_seed(3);
        using var model = new TracedModel();
        model.to(float64);
        Tensor input = randn(6, 3, float64), points = randn(5, 3, float64), labels = randn(6, 2, float64);
        labels[0, 1] = double.NaN;
        using var probe = new TraceProbe(draws: 600);

        model.Backward(input, new(Squared: labels, Absolute: randn(6, 1, float64), Points: points), probe);

        double MeanDiagonal(Tensor outputs) => outputs.flatten().unbind().Average(output =>
            autograd.grad([output], [.. model.trunk.parameters()], retain_graph: true).Sum(g => g.square().sum().ToDouble()));
        Tensor z = model.trunk.call(input);
        Tensor[] outputs =
            [model.squared.call(z).masked_select(labels.isnan().logical_not()), model.absolute.call(z), model.Residuals(points)];

        // The standard error is at most √(2/600) = 6%.
        Close.Equal(outputs.Select(MeanDiagonal), probe.Traces, 0.15);
    }

    [Fact]
    public void The_weights_are_exact_where_each_row_has_a_parameter_of_its_own()
    {
        // The kernels are then diagonal, with means of 5 and 20, whatever the signs and the residuals.
        Parameter shared = nn.Parameter(zeros(2, float64));
        Tensor Loss(double[] slopes, double offset) => ((shared * slopes.Like(shared)) + offset).square();
        using var weighter = TaskWeighter.Create("ntk-trace");

        StepReport step = weighter.Backward([Loss([1, 3], 100), Loss([6, 2], -0.01)], [shared]);

        Close.Equal([12.5 / 5, 12.5 / 20], step.Weights);
        Assert.Null(step.Note);
    }

    [Fact]
    public void A_scalar_loss_counts_as_one_residual_and_says_so()
    {
        Parameter shared = nn.Parameter(zeros(1, float64));
        using var weighter = TaskWeighter.Create("ntk-trace");

        StepReport step = weighter.Backward([(shared + 5).square().sum(), ((shared * 3) - 1).square()], [shared]);

        Close.Equal([5, 5.0 / 9], step.Weights);
        Assert.Contains("'losses[0]' is a scalar", step.Note);
    }

    private sealed class TraceProbe(int draws) : TaskWeighter
    {
        public double[] Traces { get; private set; } = [];

        protected override TaskWeights Weigh(TaskStep batch)
        {
            Traces = batch.ResidualTraces([.. Enumerable.Range(0, draws).Select(_ => State.NextUInt64())]);
            return TaskWeights.ForLosses(Vectors.Filled(Traces.Length, 1));
        }
    }
}
