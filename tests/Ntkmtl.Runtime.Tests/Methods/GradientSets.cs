using CsCheck;
using Ntkmtl.Solvers;

namespace Ntkmtl.Runtime.Tests;

/// <summary>Generators of Jacobians, and the arithmetic that properties of them need.</summary>
internal static class GradientSets
{
    private static readonly Gen<double> Entry = Gen.Int[-1_000_000, 1_000_000].Select(value => value / 1e6);

    /// <summary>Independent gradients with norms within a factor of about 100.</summary>
    public static Gen<double[][]> Regular(int tasks) => Gen.Int[2, tasks].SelectMany(k => Scaled(Rows(k, k + 3), k, 1));

    /// <summary>Zero, equal, parallel, opposite and rank-deficient gradients, each with a scale from 1e-12 to 1e12.</summary>
    public static Gen<double[][]> Degenerate(int tasks) =>
        from k in Gen.Int[1, tasks]
        from rank in Gen.Int[1, k]
        from basis in Rows(rank, k + 1)
        from spread in Gen.OneOf(0, 0, 2, 12)
        from scale in spread == 12 ? Gen.Const(0) : Gen.Int[spread - 12, 12 - spread]
        from rows in Scaled(Combination(basis).Array[k], k, spread)
        select rows.Select(row => row.Times(Math.Pow(10, scale))).ToArray();

    public static Gen<MatrixStep> WithLosses(this Gen<double[][]> jacobians, int spread) =>
        from jacobian in jacobians
        from losses in Gen.Int[-100 * spread, 100 * spread].Select(power => Math.Pow(10, power / 100.0)).Array[jacobian.Length]
        select new MatrixStep(losses, jacobian);

    /// <summary>CsCheck seeds only its first sample, so each sample gets a seed of its own.</summary>
    public static void Seeded<T>(this Gen<T> generator, int samples, Action<T> assert)
    {
        var seeds = new PCG(1, 1);
        for (int sample = 0; sample < samples; sample++)
        {
            generator.Sample(assert, seed: new PCG(1, seeds.Next64()).ToString(), iter: 1, threads: 1);
        }
    }

    public static double Norm(this double[] vector) => Math.Sqrt(Vectors.Dot(vector, vector));

    public static double[] Combined(this double[][] rows, double[] weights) =>
        Vectors.Build(rows[0].Length, j => rows.Select((row, i) => weights[i] * row[j]).Sum());

    public static GramMatrix Gram(this double[][] rows)
    {
        var products = new double[rows.Length, rows.Length];
        for (int i = 0; i < products.Length; i++)
        {
            products[i / rows.Length, i % rows.Length] = Vectors.Dot(rows[i / rows.Length], rows[i % rows.Length]);
        }

        return new GramMatrix(products);
    }

    private static Gen<double[][]> Rows(int count, int length) => Entry.Array[length].Array[count];

    private static Gen<double[]> Combination(double[][] basis) => Gen.OneOf(
        Entry.Array[basis.Length].Select(basis.Combined),
        Gen.Select(Gen.OneOf(basis), Gen.OneOf(0, 1, 1, 1, -1, 0.3, 3), (row, factor) => row.Times(factor)));

    private static Gen<double[][]> Scaled(Gen<double[][]> rows, int count, int spread) => Gen.Select(
        rows, Gen.Int[-spread, spread].Array[count], (each, powers) =>
            each.Zip(powers, (row, power) => row.Times(Math.Pow(10, power))).ToArray());
}
