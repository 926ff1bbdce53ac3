using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Ntkmtl.Solvers;

/// <summary>Functions of a positive semi-definite matrix, through its eigenvalues.</summary>
internal static class Spectrum
{
    /// <summary>
    /// Σ λ^power·v(v·1) over the eigenpairs with λ above <paramref name="cut"/> times the largest, and the smallest such λ.
    /// It is null if the eigenvalues were not found.
    /// </summary>
    public static (double[] Vector, double Smallest)? PowerTimesOnes(
        int size, Func<int, int, double> entry, double power, double cut)
    {
        try
        {
            var eigen = Matrix<double>.Build.Dense(size, size, entry).Evd(Symmetricity.Symmetric);
            double[] values = Vectors.Build(size, i => eigen.EigenValues[i].Real), sum = new double[size];
            double least = cut * values.Max(), smallest = double.PositiveInfinity;
            ReadOnlySpan<double> columns = eigen.EigenVectors.AsColumnMajorArray(), ones = Vectors.Filled(size, 1);
            for (int i = 0; i < size; i++)
            {
                if (values[i] > least)
                {
                    ReadOnlySpan<double> vector = columns.Slice(i * size, size);
                    Vectors.AddScaled(sum, Math.Pow(values[i], power) * Vectors.Dot(vector, ones), vector);
                    smallest = Math.Min(smallest, values[i]);
                }
            }

            return (sum, smallest);
        }
        catch (NonConvergenceException)
        {
            return null;
        }
    }

    /// <summary>
    /// Finds x = C⁺1, the combination of unit gradients that projects equally on all, and lets a method scale it.
    /// </summary>
    public static Solution FromEqualProjections(GramMatrix gram, Func<double[], Solution> scale) =>
        PowerTimesOnes(gram.Count, (i, j) => gram.Cosines(i)[j], power: -1, GramMatrix.Dependent) is not var (lengths, _)
            ? Solution.Mean(gram)
            : lengths.Sum() <= GramMatrix.Dependent ? Solution.Standstill(gram) : scale(lengths);
}
