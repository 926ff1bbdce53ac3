using System.Numerics;

namespace Ntkmtl.Solvers;

/// <summary>Arithmetic on vectors with an entry per task.</summary>
internal static class Vectors
{
    public static double[] Filled(int length, double value)
    {
        double[] vector = new double[length];
        Array.Fill(vector, value);
        return vector;
    }

    public static double[] Build(int length, Func<int, double> entry)
    {
        double[] vector = new double[length];
        for (int i = 0; i < length; i++)
        {
            vector[i] = entry(i);
        }

        return vector;
    }

    public static double[] Times(this double[] vector, double factor) => Array.ConvertAll(vector, entry => entry * factor);

    public static double[] Times(this double[,] matrix, double[] vector)
    {
        double[] product = new double[vector.Length];
        for (int i = 0; i < vector.Length; i++)
        {
            for (int j = 0; j < vector.Length; j++)
            {
                product[i] += matrix[i, j] * vector[j];
            }
        }

        return product;
    }

    /// <summary>Over the length of <paramref name="first"/>.</summary>
    public static double Dot(ReadOnlySpan<double> first, ReadOnlySpan<double> second)
    {
        Vector<double> lanes = Vector<double>.Zero;
        int i = 0;
        for (; i <= first.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            lanes += new Vector<double>(first[i..]) * new Vector<double>(second[i..]);
        }

        double sum = Vector.Sum(lanes);
        for (; i < first.Length; i++)
        {
            sum += first[i] * second[i];
        }

        return sum;
    }

    public static void AddScaled(Span<double> sum, double factor, ReadOnlySpan<double> term)
    {
        int i = 0;
        for (; i <= sum.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            (new Vector<double>(sum[i..]) + (factor * new Vector<double>(term[i..]))).CopyTo(sum[i..]);
        }

        for (; i < sum.Length; i++)
        {
            sum[i] += factor * term[i];
        }
    }
}
