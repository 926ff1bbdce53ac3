namespace Ntkmtl.Runtime.Tests;

public sealed class DerivativeTests : TorchTest
{
    private readonly Tensor x = linspace(-1, 2, 5, float64).requires_grad_();

    [Fact]
    public void Derivatives_can_be_taken_again_and_again()
    {
        Tensor slope = Derivative.Of(x.pow(3), x), curvature = Derivative.Of(slope, x), third = Derivative.Of(curvature, x);

        Close.Equal((3 * x.square()).ToDoubles(), slope.ToDoubles());
        Close.Equal((6 * x).ToDoubles(), curvature.ToDoubles());
        Close.Equal([6, 6, 6, 6, 6], third.ToDoubles());
    }

    [Fact]
    public void The_second_derivative_of_a_linear_function_is_zero()
    {
        Parameter factor = nn.Parameter(tensor(2.0, float64));

        Assert.Equal(new double[5], Derivative.Of(Derivative.Of(x * 2, x), x).ToDoubles());
        Assert.Equal(new double[5], Derivative.Of(Derivative.Of(x * factor, x), x).ToDoubles());
    }

    [Fact]
    public void No_gradient_changes_and_the_input_may_be_computed()
    {
        Parameter factor = nn.Parameter(tensor(2.0, float64));
        x.grad = ones_like(x);
        Tensor scaled = x * 3;

        Close.Equal((4 * scaled).ToDoubles(), Derivative.Of(scaled.square() * factor, scaled).ToDoubles());
        Derivative.Of(x.square() * factor, x);

        Assert.Equal([1, 1, 1, 1, 1], x.grad!.ToDoubles());
        Assert.Null(factor.grad);
    }

    [Fact]
    public void What_would_end_the_process_throws()
    {
        static string Refusal(Tensor output, Tensor input) =>
            Assert.Throws<InvalidOperationException>(() => Derivative.Of(output, input)).Message;
        Tensor freed = x.exp(), overwritten = x.exp();
        freed.sum().backward();
        overwritten.add_(1);

        Assert.Contains("requires_grad_()", Refusal(x.square(), x.detach()));
        Assert.Contains("no graph", Refusal(x.detach(), x));
        Assert.Contains("not computed from this input", Refusal(x.square(), x[..2]));
        Assert.Contains("second time", Refusal(freed, x));
        Assert.Contains("inplace", Refusal(overwritten, x));
        Assert.Throws<ArgumentException>(() => Derivative.Of(null!, x));
    }
}
