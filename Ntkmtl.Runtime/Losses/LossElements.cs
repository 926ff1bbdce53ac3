using Ntkmtl.Collectives;

namespace Ntkmtl.Losses;

/// <summary>Losses before their mean, where a pass can start with another factor for each part of the batch.</summary>
/// <param name="Values">The elements, as [rows, tasks, …].</param>
/// <param name="Divisors">What each task's sum of them is divided by.</param>
internal sealed record LossElements(Tensor Values, Tensor Divisors)
{
    /// <summary>Each task's share of the global batch's labels, on several ranks.</summary>
    public double[]? Shares { get; init; }

    /// <summary>What the elements were multiplied by. Null is 1 for all.</summary>
    public Tensor? Weights { get; init; }

    /// <inheritdoc cref="ElementLosses.Slopes"/>
    public Func<Tensor>? Slopes { get; init; }

    private IEnumerable<long> TrailingOnes => Enumerable.Repeat(1L, (int)Values.ndim - 2);

    /// <summary>The gradient of each task's loss at its outputs, with no backward pass; or null where that takes one.</summary>
    public Tensor? GradientAtOutputs()
    {
        if (Slopes is null)
        {
            return null;
        }

        using var noGradients = no_grad();
        double[] levels = Levels();
        Tensor slopes = Weights is null ? Slopes() : Slopes().mul_(Weights);
        return slopes.mul_(levels.Like(slopes, [levels.Length, .. TrailingOnes]));
    }

    /// <summary>The gradient at the elements of one task's Σ factor × the part's loss.</summary>
    public Tensor Cotangent(int task, BatchPart[] parts, double[] factors)
    {
        long rows = Values.size(0), tasks = Values.size(1);
        double level = parts.Length * Levels()[task];
        double[] byRow = new double[rows * tasks];
        foreach (var (part, factor) in parts.Zip(factors))
        {
            var (start, length) = part.Rows(rows);
            for (long row = start; row < start + length; row++)
            {
                byRow[(row * tasks) + task] = factor * level;
            }
        }

        return byRow.Like(Values, [rows, tasks, .. TrailingOnes]).expand(Values.shape);
    }

    /// <summary>The derivative of each task's loss by one of its elements.</summary>
    private double[] Levels() => [.. Divisors.ToDoubles().Select((divisor, task) => (Shares?[task] ?? 1) / divisor)];
}
