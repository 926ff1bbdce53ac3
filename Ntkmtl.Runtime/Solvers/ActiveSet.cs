namespace Ntkmtl.Solvers;

/// <summary>
/// Minimises ½vᵀCv − bᵀv over v ≥ 0 for the cosines C, which may be singular. The result is the shortest combination of unit
/// gradients whose projection on gradient i is at least bᵢ. One instance serves many right-hand sides.
/// </summary>
/// <param name="gram">The gradients.</param>
/// <param name="limit">The most changes of the active set in one solve.</param>
internal sealed class ActiveSet(GramMatrix gram, int? limit = null)
{
    /// <summary>
    /// A little over the root of <see cref="GramMatrix.Dependent"/>: what rounding leaves of a dependent gradient.
    /// </summary>
    private const double Noise = 2e-6;

    private readonly Cholesky factor = new(gram.Count);
    private readonly int[] active = new int[gram.Count];
    private readonly bool[] settled = new bool[gram.Count];
    private readonly double[] column = new double[gram.Count], trade = new double[gram.Count];
    private int changesLeft;

    public enum Outcome
    {
        Solved,

        /// <summary>No vector has these projections: zero lies in the convex hull of the gradients.</summary>
        Unbounded,
        Exhausted,
    }

    /// <summary>The latest v. The next solve overwrites it.</summary>
    public double[] Lengths { get; } = new double[gram.Count];

    /// <param name="bounds">b.</param>
    /// <param name="scale">
    /// The norm of the vector that b came from, if any: shortfalls that its rounding explains are let be.
    /// </param>
    public Outcome Solve(ReadOnlySpan<double> bounds, double scale = 0)
    {
        Array.Clear(Lengths);
        Array.Clear(settled);
        factor.Count = 0;
        changesLeft = limit ?? (20 * gram.Count) + 20;
        Outcome outcome = Outcome.Solved;
        while (outcome == Outcome.Solved && LargestShortfall(bounds) is ( >= 0 and var row, var shortfall))
        {
            outcome = Raise(row, shortfall, Noise * scale);
        }

        return outcome;
    }

    private (int Row, double Shortfall) LargestShortfall(ReadOnlySpan<double> bounds)
    {
        (int Row, double Shortfall) largest = (-1, 1e-14 * Lengths.Sum());
        for (int row = 0; row < gram.Count; row++)
        {
            if (!settled[row] && bounds[row] - Vectors.Dot(gram.Cosines(row), Lengths) is var shortfall &&
                shortfall > largest.Shortfall)
            {
                largest = (row, shortfall);
            }
        }

        return largest;
    }

    /// <summary>Raises one entry until its bound holds, while the active ones keep theirs or reach zero and leave.</summary>
    private Outcome Raise(int row, double shortfall, double negligible)
    {
        while (changesLeft-- > 0)
        {
            double remainder = Remainder(row);
            bool dependent = remainder <= GramMatrix.Dependent;
            if (dependent && shortfall <= negligible && Lengths[row] == 0)
            {
                settled[row] = true;
                return Outcome.Solved;
            }

            column.CopyTo(trade, 0);
            factor.Backward(trade);
            double step = dependent ? double.PositiveInfinity : shortfall / remainder;
            int leaving = -1;
            for (int i = 0; i < factor.Count; i++)
            {
                if (trade[i] > (dependent ? Noise : 0) && Lengths[active[i]] / trade[i] < step)
                {
                    (step, leaving) = (Lengths[active[i]] / trade[i], i);
                }
            }

            if (double.IsInfinity(step))
            {
                return Outcome.Unbounded;
            }

            for (int i = 0; i < factor.Count; i++)
            {
                Lengths[active[i]] = Math.Max(0, Lengths[active[i]] - (step * trade[i]));
            }

            Lengths[row] += step;
            if (leaving < 0)
            {
                Enter(row, remainder);
                return Outcome.Solved;
            }

            shortfall -= step * remainder;
            Leave(leaving);
        }

        return Outcome.Exhausted;
    }

    /// <summary>
    /// The squared distance of a unit gradient from the span of the active ones. It also fills <see cref="column"/>.
    /// </summary>
    private double Remainder(int row)
    {
        ReadOnlySpan<double> cosines = gram.Cosines(row);
        for (int i = 0; i < factor.Count; i++)
        {
            column[i] = cosines[active[i]];
        }

        return 1 - factor.Forward(column);
    }

    private void Enter(int row, double remainder)
    {
        active[factor.Count] = row;
        settled[row] = true;
        factor.Append(column, remainder);
    }

    private void Leave(int position)
    {
        int count = factor.Count;
        Lengths[active[position]] = 0;
        Array.Clear(settled);
        factor.Count = position;
        for (int i = 0; i < position; i++)
        {
            settled[active[i]] = true;
        }

        for (int i = position + 1; i < count; i++)
        {
            Enter(active[i], Math.Max(Remainder(active[i]), GramMatrix.Dependent));
        }
    }
}
