namespace Ntkmtl.Runtime.Tests;

public sealed class NtkMtlLogTests : TorchTest
{
    /// <summary>The gradients have norms 9 and 1.</summary>
    private static readonly MatrixStep Step = new([4, 1], [[9, 0], [0, 1]]);

    [Theory]
    [InlineData("ntkmtl-log", 6)]
    [InlineData("ntkmtl-log:exponent=0", 4)]
    [InlineData("ntkmtl-log:exponent=0.5", 9)]
    [InlineData("ntkmtl-log:bound=2.5", 2.5)]
    public void The_weights_lie_between_those_of_si_and_ntkmtl(string method, double ratio)
    {
        MatrixStep.Outcome got = Step.Run(method);

        Close.Equal([1, ratio], got.Weights);
        Close.Equal([9 / double.Hypot(9, ratio), ratio / double.Hypot(9, ratio)], got.Direction);
    }

    [Fact]
    public void A_change_of_unit_within_the_bound_leaves_the_step_as_it_is() =>
        Close.Equal(Step.Run("ntkmtl-log").Direction, new MatrixStep([4, 50], [[9, 0], [0, 50]]).Run("ntkmtl-log").Direction);

    [Fact]
    public void Between_measurements_an_eigenvalue_follows_its_loss()
    {
        using var weighter = TaskWeighter.Create("ntkmtl-log");
        Step.Run(weighter);

        // A sixteenth of the loss, and so of the eigenvalue, is 16^0.75 times the weight. The new gradients are not looked at.
        Close.Equal([1, 48], new MatrixStep([4, 1.0 / 16], [[1, 2], [3, 4]]).Run(weighter).Weights);
    }

    [Fact]
    public void A_task_without_a_gradient_gets_the_least_weight() =>
        Close.Equal([1, 1, 6], new MatrixStep([100, .. Step.Losses], [[0, 0], .. Step.Jacobian]).Run("ntkmtl-log").Weights);
}
