using static TorchSharp.torch;

namespace Ntkmtl.Models.Physics;

/// <summary>
/// u_tt − u_xx + u³ = f for points (t, x) in [0, 1]², with the solution u = x·cos 5πt + (xt)³. The problem is that of Wang, Teng
/// and Perdikaris (2021). The tasks are the residual, the two ends in x, and the value and slope at t = 0.
/// </summary>
internal sealed partial class KleinGordon : Equation
{
    private const double Frequency = 5 * Math.PI;

    /// <summary>Makes the network, with this many units in each hidden layer.</summary>
    public KleinGordon(int width = 50)
        : base(nameof(KleinGordon), width, low: 0, high: 1) => RegisterComponents();

    /// <inheritdoc/>
    public override Tensor Exact(Tensor points)
    {
        Tensor t = points[.., 0], x = points[.., 1];
        return (x * (Frequency * t).cos()) + (x * t).pow(3);
    }

    /// <inheritdoc/>
    public override TaskBatch BindSample(Tensor fractions)
    {
        Tensor edge = stack([fractions[.., 2], fractions[.., 3].round()], 1);
        Tensor start = stack([zeros_like(fractions[.., 4]), fractions[.., 4]], 1);
        return Bind(new Targets(Inside: fractions[.., ..2], Edge: edge, Beginning: start));
    }

    [Objective(Name = "residual")]
    private Tensor Residual(Tensor inside)
    {
        Tensor points = inside.detach().requires_grad_(), u = Solve(points);
        var (alongTime, alongSpace) = Curvatures(u, points);
        return (alongTime - alongSpace + u.pow(3) - Source(inside)).square();
    }

    [Objective(Name = "boundary")]
    private Tensor Boundary(Tensor edge) => (Solve(edge) - Exact(edge)).square();

    /// <summary>The solution starts at rest.</summary>
    [Objective(Name = "start")]
    private Tensor Start(Tensor beginning)
    {
        Tensor points = beginning.detach().requires_grad_(), u = Solve(points);
        return (u - Exact(beginning)).square() + Derivative.Of(u, points)[.., 0].square();
    }

    private Tensor Source(Tensor points)
    {
        Tensor t = points[.., 0], x = points[.., 1];
        Tensor alongTime = (6 * x.pow(3) * t) - (Frequency * Frequency * x * (Frequency * t).cos());
        Tensor alongSpace = 6 * x * t.pow(3);
        return alongTime - alongSpace + Exact(points).pow(3);
    }
}
