using Ntkmtl.Models.Physics;
using Ntkmtl.Training.Metrics;
using TorchSharp;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Physics;

/// <summary>The root of an objective's mean, and for the first task also ‖u − exact‖ / ‖exact‖ inside the square.</summary>
internal sealed class EquationMetrics(bool withSolution) : IMetricAccumulator
{
    private static readonly Metric SolutionError =
        new("solution_error", HigherIsBetter: false), Rms = new("rms", HigherIsBetter: false);

    private double rows, losses, squaredErrors, squaredValues;

    public static TaskInfo OfTask(string name, int task) => new(name, task == 0 ? [SolutionError, Rms] : [Rms]);

    /// <summary>For each task, the sums over a batch that <see cref="Add"/> takes.</summary>
    public static Tensor[] Outputs(Equation equation, Tensor fractions)
    {
        Tensor points = equation.Coordinates(fractions[.., ..2]), exact = equation.Exact(points);
        double errors = (equation.Solve(points) - exact).square().sum().ToDouble(), values = exact.square().sum().ToDouble();
        long count = fractions.size(0);
        return [.. equation.BindSample(fractions).Losses().Select(loss => tensor(new[] { count, loss * count, errors, values }))];
    }

    public void Add(Tensor output, Tensor target)
    {
        double[] sums = output.Doubles();
        rows += sums[0];
        losses += sums[1];
        squaredErrors += sums[2];
        squaredValues += sums[3];
    }

    public double[] Values()
    {
        double rms = Math.Sqrt(losses / rows);
        return withSolution ? [Math.Sqrt(squaredErrors / squaredValues), rms] : [rms];
    }
}
