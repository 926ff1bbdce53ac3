using CsCheck;
using Ntkmtl.Solvers;

namespace Ntkmtl.Runtime.Tests;

/// <summary>The solvers alone, on far more matrices than whole steps have time for.</summary>
public sealed class SolverTests
{
    [Theory]
    [InlineData("mgda")]
    [InlineData("cagrad")]
    [InlineData("cagrad:c=1.5")]
    [InlineData("upgrad")]
    [InlineData("dualproj")]
    [InlineData("nash-mtl")]
    [InlineData("fairgrad")]
    [InlineData("fairgrad:alpha=0.5")]
    public void Degenerate_matrices_are_solved_without_a_fallback(string method) => GradientSets.Degenerate(12).Seeded(400, all =>
    {
        double[][] rows = Array.FindAll(all, row => row.Norm() > 0);
        if (rows.Length == 0)
        {
            return;
        }

        using var weighter = (GramWeighter)TaskWeighter.Create(method);
        GramMatrix gram = rows.Gram();
        var (weights, note) = weighter.Solve(gram);

        Assert.DoesNotContain("falls back", note ?? "");
        Assert.All(weights, weight => Assert.InRange(weight, 0, double.MaxValue));
        double[] direction = rows.Combined(weights), mean = rows.Combined(Vectors.Filled(rows.Length, 1.0 / rows.Length));
        double rounding = 1e-5 * Vectors.Dot(weights, gram.Norms);
        if (method == "cagrad")
        {
            Assert.InRange(Vectors.Build(mean.Length, j => direction[j] - mean[j]).Norm(), 0, (0.4 * mean.Norm()) + rounding);
        }
        else
        {
            Assert.All(rows, row => Assert.True(Vectors.Dot(row, direction) / row.Norm() >= -rounding));
        }
    });

    [Fact]
    public void Solvers_stop_at_their_bound_and_say_so()
    {
        GramMatrix gram = new double[][] { [2, 0, 0], [-1, 1, 0], [-1, -2, 1] }.Gram();

        Assert.Equal(ActiveSet.Outcome.Exhausted, new ActiveSet(gram, limit: 1).Solve([1, 1, 1]));
        var (weights, note) = Bargaining.Solve(gram, alpha: 1, iterations: 1);
        Assert.Contains("did not converge", note);
        Close.Equal(gram.Norms.Select(norm => 1 / norm), weights);
    }

    [Fact]
    public void A_fallback_reaches_the_report()
    {
        // Here C⁻¹1 is (10, 10, −5)/7 and the norms are (4, 4, 1), so the impartial weights sum to 0.
        MatrixStep.Outcome got = new MatrixStep([1, 1, 1], [[4, 0, 0], [0, 4, 0], [0.6, 0.6, Math.Sqrt(0.28)]]).Run("imtl-g");

        Assert.Contains("falls back to the mean", got.Report.Note);
        Close.Equal([1 / 3.0, 1 / 3.0, 1 / 3.0], got.Weights);
    }

    [Fact]
    public void Projection_on_the_simplex_is_the_nearest_point() =>
        Gen.Select(Gen.Double[-1, 1].Array[1, 9], Gen.OneOf(0.1, 1, 1e24), Vectors.Times).Seeded(300, point =>
        {
            double[] nearest = Simplex.Project(point),
                residual = Vectors.Build(point.Length, i => point[i] - point.Max() - nearest[i]);

            Assert.Equal(1, nearest.Sum(), 1e-12);
            Assert.All(nearest, (share, i) => Assert.True(share == 0 || (share > 0 && residual[i] >= residual.Max() - 1e-12)));
        });

    [Fact]
    public void Clusters_beat_every_other_assignment() => Gen.Double[0, 9].Array[1, 6].Seeded(60, values =>
    {
        double Error(int code) => values.Index().GroupBy(entry => code / (int)Math.Pow(3, entry.Index) % 3, entry => entry.Item)
            .Sum(cluster => cluster.Sum(value => Math.Pow(value - cluster.Average(), 2)));

        Assert.Equal(
            Enumerable.Range(0, (int)Math.Pow(3, values.Length)).Min(Error),
            values.Zip(Clusters.Means(values, 3), (value, mean) => Math.Pow(value - mean, 2)).Sum(),
            1e-9);
    });
}
