namespace Ntkmtl.Numerics;

/// <summary>Inner products of gradients, in float64.</summary>
internal static class Kernels
{
    /// <summary>About 1 MB of float64, so that a converted block stays in the cache.</summary>
    private const long BlockElements = 1 << 17;

    /// <summary>The largest eigenvalue of a symmetric matrix, given row by row. It is NaN for a non-finite matrix.</summary>
    public static double LargestEigenvalue(double[] kernel, int size)
    {
        if (!Array.TrueForAll(kernel, double.IsFinite))
        {
            return double.NaN;
        }

        bool isDiagonal = kernel.Where((_, place) => place % (size + 1) != 0).All(entry => entry == 0);
        if (isDiagonal)
        {
            return kernel.Max();
        }

        using var scope = NewDisposeScope();
        return linalg.eigvalsh(kernel.OnHost(ScalarType.Float64, size, size)).ToDoubles()[^1];
    }

    /// <summary>The squared norm of each row of a matrix, without a float64 copy of it.</summary>
    public static Tensor SquaredRowNorms(Tensor rows) =>
        linalg.vector_norm(rows.AtLeastFloat32(), dims: [1]).AsFloat64().square();

    /// <summary>A·Bᵀ for long rows, without holding either in float64.</summary>
    public static Tensor Product(Tensor first, Tensor second) => Product([first], ReferenceEquals(first, second) ? null : second);

    /// <summary>A·Aᵀ for a matrix that is held as runs of rows.</summary>
    public static Tensor Gram(Tensor[] runs) => Product(runs, null);

    private static Tensor Product(Tensor[] runs, Tensor? second)
    {
        long rows = runs.Sum(run => run.size(0)), width = runs[0].size(1);
        long block = runs[0].is_cuda ? 1 << 20 : Math.Max(1024, BlockElements / Math.Max(1, rows));
        Tensor product = zeros(rows, second?.size(0) ?? rows, ScalarType.Float64, runs[0].device);
        for (long start = 0; start < width; start += block)
        {
            using var scope = NewDisposeScope();
            long length = Math.Min(block, width - start);
            Tensor[] slices = Array.ConvertAll(runs, run => run.narrow(1, start, length));
            Tensor a = (slices.Length == 1 ? slices[0] : cat(slices)).AsFloat64();
            product.addmm_(a, (second?.narrow(1, start, length).AsFloat64() ?? a).t());
        }

        return product;
    }
}
