namespace Ntkmtl.Differentiation;

/// <summary>Inner products of gradients, in float64.</summary>
internal static class Kernels
{
    /// <summary>About 1 MB of float64, so that a converted block stays in the cache.</summary>
    private const long BlockElements = 1 << 17;

    /// <summary>The largest eigenvalue of a symmetric matrix, as one element. It is NaN for a non-finite matrix.</summary>
    public static Tensor LargestEigenvalue(Tensor kernel) =>
        kernel.size(0) == 1 ? kernel.reshape(1) : linalg.eigvalsh(kernel.nan_to_num(0, 0, 0)).narrow(0, -1, 1) + (kernel.trace() * 0);

    /// <summary>A·Bᵀ for long rows, without holding either in float64.</summary>
    public static Tensor Product(Tensor first, Tensor second)
    {
        Tensor product = zeros(first.size(0), second.size(0), ScalarType.Float64, first.device);
        long width = first.size(1), block = first.is_cuda ? 1 << 20 : Math.Max(1024, BlockElements / Math.Max(1, first.size(0)));
        for (long start = 0; start < width; start += block)
        {
            using var scope = NewDisposeScope();
            long length = Math.Min(block, width - start);
            Tensor a = first.narrow(1, start, length).AsFloat64();
            product.addmm_(a, (ReferenceEquals(first, second) ? a : second.narrow(1, start, length).AsFloat64()).t());
        }

        return product;
    }
}
