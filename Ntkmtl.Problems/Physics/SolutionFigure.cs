using Ntkmtl.Models.Physics;
using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Reports;
using Ntkmtl.Training.Reports.Drawing;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Physics;

/// <summary>Each method's solution beside the exact one, and its error.</summary>
internal sealed class SolutionFigure : Figure
{
    private const int Side = 80;

    public static SolutionFigure Instance { get; } = new();

    public override string Note =>
        "By the models of the first seed. The first coordinate runs to the right and the second upwards. Blue is positive and " +
        "orange negative. The solutions share one scale, and each error has its own.";

    /// <summary>The exact solution on a grid, followed by the network's.</summary>
    public override double[] Sample(nn.Module model)
    {
        var equation = (Equation)model;
        Tensor steps = linspace(0, 1, Side, device: model.parameters().First().device);
        Tensor points = equation.Coordinates(stack([steps.repeat(Side), steps.flip(0).repeat_interleave(Side)], 1));
        return cat([equation.Exact(points), equation.Solve(points)]).Doubles();
    }

    public override DenseTask[] Draw(IReadOnlyList<(string Method, double[] Sample)> methods)
    {
        double[] exact = methods[0].Sample[..(Side * Side)];
        double range = exact.Max(Math.Abs);
        double[][] solutions = [.. methods.Select(method => method.Sample[(Side * Side)..])];
        double[][] errors =
            Array.ConvertAll(solutions, solution => solution.Zip(exact, (found, truth) => found - truth).ToArray());
        double[] largest = Array.ConvertAll(errors, error => error.Max(Math.Abs));

        Picture[] solutionRow = [.. solutions.Prepend(exact).Select(values => Paint(values, range))];
        string[] errorTitles =
            [.. methods.Select((method, i) => $"{method.Method}: up to {ResultsTable.Number(largest[i], digits: 2)}")];
        return
        [
            new DenseTask("Solution", ["exact", .. methods.Select(method => method.Method)], [solutionRow]),
            new DenseTask("Error", errorTitles, [[.. errors.Zip(largest, Paint)]]),
        ];
    }

    private static Picture Paint(double[] values, double range) =>
        new(Side, Side, Array.ConvertAll(values, value => Colour.Signed(range > 0 ? value / range : 0)));
}
