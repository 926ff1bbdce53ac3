using Ntkmtl.Methods;

namespace Ntkmtl.Runtime.Tests;

/// <summary>
/// A step with given losses and Jacobian, through the public API: task i's loss is ℓᵢ + Jᵢ·θ + hᵢ at θ = h = 0, so the
/// gradient of θ is the method's direction and that of hᵢ is its factor on head i.
/// </summary>
/// <param name="Losses">NaN makes a task absent.</param>
/// <param name="Jacobian">A row per task.</param>
internal sealed record MatrixStep(double[] Losses, double[][] Jacobian)
{
    /// <summary>The Jacobians of the first two thirds of the batch; by default all rows are alike.</summary>
    public double[][][]? Thirds { get; init; }

    /// <summary>For famo; by default each loss falls by a share of its own.</summary>
    public double[]? LossesAfter { get; init; }

    public double[]? Preferences { get; init; }

    public ScalarType Type { get; init; } = float64;

    public Outcome Run(string method)
    {
        using var weighter = TaskWeighter.Create(method);
        return Run(weighter);
    }

    public Outcome Run(TaskWeighter weighter)
    {
        using var scope = NewDisposeScope();
        Parameter shared = nn.Parameter(zeros(Jacobian[0].Length, Type));
        Parameter[] heads = [.. Losses.Select(_ => nn.Parameter(zeros(1, Type)))];
        Tensor representation = shared.clone();
        Tensor Loss(int task) => double.IsNaN(Losses[task]) ? zeros(0, Type)
            : (Thirds ?? [Jacobian, Jacobian]).Append(Jacobian).SelectMany(rows => rows[task].Append(1).Append(Losses[task]))
                .ToArray().Like(shared).view(3, -1).mv(cat([representation, heads[task], ones(1, Type)]));

        StepReport report = weighter.Backward(
            [.. heads.Select((_, task) => Loss(task))],
            [shared],
            new StepOptions
            {
                Representation = representation,
                Heads = [.. heads.Select(head => new[] { head })],
                Preferences = Preferences,
            });
        (weighter as FamoWeighter)?.Update(
            LossesAfter ?? [.. Losses.Select(loss => loss - (0.1 * Math.Abs(loss) / (1 + Math.Abs(loss))))]);
        return new Outcome(
            (shared.grad ?? zeros_like(shared)).ToDoubles(), [.. heads.Select(head => head.grad?.ToDouble() ?? 0)], report);
    }

    public sealed record Outcome(double[] Direction, double[] Heads, StepReport Report)
    {
        public double[] Weights => [.. Report.Weights];
    }
}
