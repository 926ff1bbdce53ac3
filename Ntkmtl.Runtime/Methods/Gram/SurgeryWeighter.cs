using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>A method that adjusts each gradient to the other tasks' gradients in turn, and sums the results.</summary>
public abstract class SurgeryWeighter : GramWeighter
{
    private protected SurgeryWeighter()
    {
    }

    /// <summary>How much of a unit gradient to add to the vector that started as gradient <paramref name="own"/>.</summary>
    private protected delegate double Adjustment(int own, int other, double projection, double squaredNorm);

    /// <summary>The order in which the other tasks are visited.</summary>
    [Option("order", "visit the other tasks in random or ascending order")]
    public VisitOrder Order { get; init => field = Require.Defined(value, "order"); }

    private protected Solution Operate(GramMatrix gram, Adjustment adjust)
    {
        double[] lengths = [.. gram.Norms], projections = new double[gram.Count];
        int[] others = [.. Enumerable.Range(0, gram.Count)];
        for (int own = 0; own < gram.Count; own++)
        {
            // The vector starts as the unit gradient, and is known by its projections on all of them.
            gram.Cosines(own).CopyTo(projections);
            double squaredNorm = 1;
            Arrange(others);
            foreach (int other in others)
            {
                if (other != own && adjust(own, other, projections[other], squaredNorm) is var added and not 0)
                {
                    squaredNorm += added * (added + (2 * projections[other]));
                    lengths[other] += added * gram.Norms[own];
                    Vectors.AddScaled(projections, added, gram.Cosines(other));
                }
            }
        }

        return new Solution(gram.Weights(lengths));
    }

    private void Arrange(int[] rows)
    {
        for (int last = rows.Length - 1; last > 0 && Order == VisitOrder.Random; last--)
        {
            int drawn = (int)(State.NextDouble() * (last + 1));
            (rows[last], rows[drawn]) = (rows[drawn], rows[last]);
        }
    }
}
