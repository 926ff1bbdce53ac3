using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Models.Physics;

/// <summary>
/// A physics-informed network for an equation on a square, whose exact solution is known. It has four tanh layers, and each of
/// its tasks is an objective on points of its own. A point is a row of two coordinates.
/// </summary>
internal abstract class Equation : nn.Module
{
    /// <summary>How many random numbers <see cref="BindSample"/> takes for each row.</summary>
    public const int NumbersPerRow = 5;

    private const int HiddenLayers = 4;

    /// <summary>Makes up for what a tanh takes from the variance of its input.</summary>
    private const double TanhGain = 5.0 / 3;

    /// <summary>The network, which <see cref="Solve"/> calls.</summary>
    [SharedTrunk]
    private protected readonly Sequential network;

    private readonly double low, side;

    private protected Equation(string name, int width, double low, double high)
        : base(name)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(width, 1);
        (this.low, side) = (low, high - low);
        IEnumerable<nn.Module<Tensor, Tensor>> hidden = Enumerable.Range(0, HiddenLayers)
            .SelectMany(layer => new nn.Module<Tensor, Tensor>[] { Layer(layer == 0 ? 2 : width, width), nn.Tanh() });
        network = nn.Sequential([.. hidden, Layer(width, 1)]);
    }

    /// <summary>The network's solution, a value for each point.</summary>
    public Tensor Solve(Tensor points)
    {
        // Uniform points get mean 0 and variance 1.
        Tensor scaled = (points - (low + (side / 2))) * (Math.Sqrt(12) / side);
        return network.call(scaled).squeeze(1);
    }

    /// <summary>The true solution, a value for each point.</summary>
    public abstract Tensor Exact(Tensor points);

    /// <summary>Maps numbers from 0 to 1 to coordinates of the square.</summary>
    public Tensor Coordinates(Tensor fractions) => (fractions * side) + low;

    /// <summary>A batch with a point in each row for each task.</summary>
    /// <param name="fractions">Random numbers from 0 to 1, of shape [rows, <see cref="NumbersPerRow"/>].</param>
    public abstract TaskBatch BindSample(Tensor fractions);

    /// <summary>The second derivatives along each of the two coordinates, from the slopes along both.</summary>
    private protected static (Tensor First, Tensor Second) Curvatures(Tensor values, Tensor points)
    {
        Tensor slopes = Derivative.Of(values, points);
        return (Derivative.Of(slopes[.., 0], points)[.., 0], Derivative.Of(slopes[.., 1], points)[.., 1]);
    }

    private static Linear Layer(int inputs, int outputs)
    {
        Linear layer = nn.Linear(inputs, outputs);
        nn.init.xavier_normal_(layer.weight, TanhGain);
        nn.init.zeros_(layer.bias!);
        return layer;
    }
}
