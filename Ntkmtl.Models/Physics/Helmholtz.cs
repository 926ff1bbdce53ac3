using static TorchSharp.torch;

namespace Ntkmtl.Models.Physics;

/// <summary>
/// Δu + u = f for points (x, y) in [−1, 1]², with the solution u = sin πx · sin 4πy. The problem is that of Wang, Teng and
/// Perdikaris (2021). The tasks are the residual, and the four sides, where u is 0.
/// </summary>
internal sealed partial class Helmholtz : Equation
{
    private const double AlongX = Math.PI, AlongY = 4 * Math.PI;

    /// <summary>Makes the network, with this many units in each hidden layer.</summary>
    public Helmholtz(int width = 50)
        : base(nameof(Helmholtz), width, low: -1, high: 1) => RegisterComponents();

    /// <inheritdoc/>
    public override Tensor Exact(Tensor points) => (AlongX * points[.., 0]).sin() * (AlongY * points[.., 1]).sin();

    /// <inheritdoc/>
    public override TaskBatch BindSample(Tensor fractions)
    {
        Tensor onUpright = stack([fractions[.., 2].round(), fractions[.., 3]], 1);
        Tensor onAnySide = where(fractions[.., 4..].lt(0.5), onUpright, onUpright.flip(1));
        return Bind(new Targets(Inside: Coordinates(fractions[.., ..2]), Edge: Coordinates(onAnySide)));
    }

    [Objective(Name = "residual")]
    private Tensor Residual(Tensor inside)
    {
        Tensor points = inside.detach().requires_grad_(), u = Solve(points);
        var (alongX, alongY) = Curvatures(u, points);
        Tensor source = (1 - (AlongX * AlongX) - (AlongY * AlongY)) * Exact(inside);
        return (alongX + alongY + u - source).square();
    }

    [Objective(Name = "boundary")]
    private Tensor Boundary(Tensor edge) => Solve(edge).square();
}
