namespace Ntkmtl.Runtime.Tests;

public sealed class HandwrittenDetourTests : TorchTest
{
    private readonly Linear body = nn.Linear(2, 4, dtype: float64);
    private readonly Linear[] heads = [nn.Linear(4, 1, dtype: float64), nn.Linear(4, 1, dtype: float64)];

    [Theory]
    [InlineData("config:on=representation", "config")]
    [InlineData("gradnorm:on=representation", "gradnorm")]
    [InlineData("ntkmtl-sr:n=2", "ntkmtl:n=2")]
    [InlineData("ntkmtl-tracked", "ntkmtl")]
    public void A_loss_that_goes_around_the_representation_is_balanced_on_the_parameters(string method, string onParameters)
    {
        Tensor z = body.call(randn(8, 2, dtype: float64)).tanh();
        Tensor[] losses = [heads[0].call(z).square(), 10 * heads[1].call(body.call(randn(4, 2, dtype: float64))).square()];
        using TaskWeighter weighter = TaskWeighter.Create(method), reference = TaskWeighter.Create(onParameters);

        StepReport step = weighter.Backward(losses, body.parameters(), z);

        Close.Equal(reference.Backward(losses, body.parameters()).Weights, step.Weights);
        Assert.Contains("'losses[1]' goes around", Assert.Single(step.Notes).Text);
    }

    [Theory]
    [InlineData("ls")]
    [InlineData("ntkmtl")]
    [InlineData("ntkmtl-sr")]
    public void A_head_that_the_options_leave_out_still_gets_its_gradient(string method)
    {
        Tensor z = body.call(randn(8, 2, dtype: float64)).tanh();
        Tensor[] losses = [.. heads.Select(head => head.call(z).square())];
        using var weighter = TaskWeighter.Create(method);

        StepReport step = weighter.Backward(
            losses, body.parameters(), new StepOptions { Representation = z, Heads = [heads[0].parameters(), []] });

        double weight = method == "ntkmtl" ? 1 : step.Weights[1];
        Close.Equal(Definition.Flat(losses[1].mean() * weight, [.. heads[1].parameters()]).ToDoubles(), heads[1].Gradient());
        Assert.Contains("'losses[1]'", Assert.Single(step.Notes, note => note.Kind == NoteKind.UnlistedParameters).Text);
    }

    [Fact]
    public void Parameters_that_are_outside_get_no_gradient()
    {
        Tensor z = body.call(randn(8, 2, dtype: float64));
        Tensor[] losses = [.. heads.Select(head => head.call(z).square())];
        using var weighter = TaskWeighter.Create("ls");

        weighter.Backward(losses, body.parameters(), new StepOptions { Heads = [] });
        Assert.Null(heads[0].weight.grad);
        weighter.Backward(losses, body.parameters(), new StepOptions { Outside = heads[1].parameters() });

        Assert.NotNull(heads[0].weight.grad);
        Assert.Null(heads[1].weight.grad);
        Assert.Throws<ArgumentException>(
            () => weighter.Backward(losses, body.parameters(), new StepOptions { Outside = body.parameters() }));
    }
}
