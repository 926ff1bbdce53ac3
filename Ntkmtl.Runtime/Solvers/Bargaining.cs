namespace Ntkmtl.Solvers;

/// <summary>
/// Finds w &gt; 0 with (Gw)ᵢ = (claimᵢ/wᵢ)^(1/alpha), the minimum of a convex function. It alternates exact moves of one
/// entry, which cope with norms far apart, with damped Newton steps, which cope with gradients that are nearly dependent.
/// </summary>
internal sealed class Bargaining
{
    private const int Iterations = 100, Halvings = 30;
    private const double Tolerance = 1e-13, SmallestRatio = 1e-140;

    private readonly GramMatrix gram;
    private readonly double power;
    private readonly Cholesky hessian;

    /// <summary>The solution if the gradients were orthogonal. Like all lengths here, it multiplies the unit gradients.</summary>
    private readonly double[] start;
    private readonly double[] lengths, trial, step, column;

    private Bargaining(GramMatrix gram, double alpha, double[]? claims)
    {
        this.gram = gram;
        power = 1 / alpha;
        hessian = new Cholesky(gram.Count);
        start = Vectors.Build(
            gram.Count, i => Math.Pow(gram.Norms[i], (1 - alpha) / (1 + alpha)) * Math.Pow(claims?[i] ?? 1, 1 / (1 + alpha)));
        (lengths, trial, step, column) = ([.. start], [.. start], [.. start], [.. start]);
    }

    public static Solution Solve(GramMatrix gram, double alpha, double[]? claims = null, int iterations = Iterations)
    {
        if (new ActiveSet(gram).Solve(Vectors.Filled(gram.Count, 1)) == ActiveSet.Outcome.Unbounded)
        {
            return Solution.Standstill(gram);
        }

        var problem = new Bargaining(gram, alpha, claims);
        for (int iteration = 0; iteration < iterations; iteration++)
        {
            problem.Sweep();
            if (problem.FindResiduals())
            {
                return new Solution(gram.Weights(problem.lengths));
            }

            problem.NewtonStep();
        }

        return new Solution(
            gram.Weights(problem.start),
            "The solver did not converge, so this step falls back to the weights for orthogonal gradients.");
    }

    /// <summary>The projection on gradient i that the equation asks for.</summary>
    private double Target(int i, double length) => start[i] * Math.Pow(start[i] / length, power);

    private void Sweep()
    {
        for (int i = 0; i < lengths.Length; i++)
        {
            lengths[i] = 0;
            lengths[i] = start[i] * Root(Vectors.Dot(gram.Cosines(i), lengths) / start[i]);
        }
    }

    /// <summary>
    /// Solves y + others = y^(−power). The difference is concave, so Newton's method rises to the root from below.
    /// </summary>
    private double Root(double others)
    {
        double y = others >= 0 ? Math.Max(SmallestRatio, Math.Pow(1 + others, -1 / power)) : Math.Max(1, -others);
        for (int iteration = 0; iteration < Iterations; iteration++)
        {
            double target = Math.Pow(y, -power), rise = (target - y - others) / (1 + (power * target / y));
            y += Math.Max(0, rise);
            if (rise <= 1e-9 * y)
            {
                break;
            }
        }

        return y;
    }

    /// <summary>Puts the residuals in <see cref="step"/>, and tells whether rounding explains them all.</summary>
    private bool FindResiduals()
    {
        bool solved = true;
        for (int i = 0; i < lengths.Length; i++)
        {
            ReadOnlySpan<double> cosines = gram.Cosines(i);
            double magnitude = 0;
            for (int j = 0; j < lengths.Length; j++)
            {
                magnitude += Math.Abs(cosines[j]) * lengths[j];
            }

            step[i] = Target(i, lengths[i]) - Vectors.Dot(cosines, lengths);
            solved &= Math.Abs(step[i]) <= Tolerance * (1 + power) * magnitude;
        }

        return solved;
    }

    private void NewtonStep()
    {
        hessian.Count = 0;
        for (int i = 0; i < lengths.Length; i++)
        {
            gram.Cosines(i).CopyTo(column);
            double curvature = power * Target(i, lengths[i]) / lengths[i];
            hessian.Append(column, Math.Max(1 - hessian.Forward(column), 1e-15) + curvature);
        }

        hessian.Forward(step);
        hessian.Backward(step);
        var (before, rounding) = Objective(lengths);
        for (int halving = 0; halving < Halvings; halving++)
        {
            for (int i = 0; i < lengths.Length; i++)
            {
                trial[i] = Math.Max(lengths[i] + Math.ScaleB(step[i], -halving), 0.01 * lengths[i]);
            }

            if (Objective(trial).Value <= before + rounding)
            {
                trial.CopyTo(lengths, 0);
                return;
            }
        }
    }

    private (double Value, double Rounding) Objective(double[] at)
    {
        double value = 0, magnitude = Math.Pow(at.Sum(), 2);
        for (int i = 0; i < at.Length; i++)
        {
            double utility = power == 1 ? start[i] * start[i] * Math.Log(at[i] / start[i])
                : at[i] * Target(i, at[i]) / (1 - power);
            value += (0.5 * at[i] * Vectors.Dot(gram.Cosines(i), at)) - utility;
            magnitude += Math.Abs(utility);
        }

        return (value, 1e-15 * magnitude);
    }
}
