namespace Ntkmtl.Analysis;

/// <summary>
/// The largest eigenvalues of a positive semi-definite matrix that is known only by its products. It is a restarted block
/// Krylov method: a block as wide as the number sought also finds repeated eigenvalues, which one vector would miss.
/// </summary>
internal static class LeadingEigenvalues
{
    private const double OwnTolerance = 1e-3;

    /// <summary>Products in float32 are no more exact than this share of the largest eigenvalue.</summary>
    private const double FirstTolerance = 1e-5;

    private const int MostRounds = 300;

    /// <summary>The basis and its products, each twice while they are replaced.</summary>
    public static double Bytes(long size, int count) => 4.0 * sizeof(double) * size * Math.Min(size, LargestBasis(count));

    public static double[] Find(Func<Tensor, Tensor> multiply, long size, int count, int seed, string what)
    {
        using var keeper = NewDisposeScope();
        using var generator = new Generator((ulong)seed);
        Tensor basis = empty(0, size, ScalarType.Float64, CPU), products = empty_like(basis);
        Tensor directions = randn([count, size], ScalarType.Float64, CPU, generator: generator);
        for (int round = 0; round < MostRounds; round++)
        {
            using var scope = NewDisposeScope();
            for (int i = 0; i < directions.size(0) && basis.size(0) < size; i++)
            {
                using var step = NewDisposeScope();
                if (Orthonormal(directions[i], basis) is { } vector)
                {
                    Replace(ref products, cat([products, multiply(vector).unsqueeze(0)]));
                    Replace(ref basis, cat([basis, vector.unsqueeze(0)]));
                }
            }

            Tensor projected = basis.mm(products.t());
            if (!projected.isfinite().all().ToBoolean())
            {
                throw new ArithmeticException($"The kernel of {what} is not finite. Check the input and the weights.");
            }

            var (ascending, vectors) = linalg.eigh((projected + projected.t()) / 2);
            Tensor rotation = vectors.flip(1).t(), best = rotation.narrow(0, 0, count);
            Tensor values = ascending.flip(0).narrow(0, 0, count).clamp_min(0);
            Tensor residuals = best.mm(products) - (values.unsqueeze(1) * best.mm(basis));
            Tensor open = linalg.vector_norm(residuals, dims: [1]).gt((values * OwnTolerance) + (values[0] * FirstTolerance));
            if (basis.size(0) == size || !open.any().ToBoolean())
            {
                return values.ToDoubles();
            }

            Replace(ref directions, residuals.index_select(0, open.nonzero().view(-1)));
            if (basis.size(0) + count > LargestBasis(count))
            {
                Tensor kept = rotation.narrow(0, 0, LargestBasis(count) / 2);
                Replace(ref basis, kept.mm(basis));
                Replace(ref products, kept.mm(products));
            }
        }

        throw new ArithmeticException(
            $"The leading eigenvalues of {what} did not settle in {MostRounds} rounds. Try float32 or float64.");
    }

    private static long LargestBasis(int count) => (4L * count) + 12;

    /// <summary>The unit vector that a direction adds to a basis, or null if it adds nothing but rounding.</summary>
    private static Tensor? Orthonormal(Tensor direction, Tensor basis)
    {
        Tensor Project(Tensor vector) => vector - basis.t().mv(basis.mv(vector));
        Tensor rest = Project(Project(direction));
        double length = linalg.vector_norm(rest).ToDouble();
        return length > 1e-10 * linalg.vector_norm(direction).ToDouble() ? rest / length : null;
    }

    private static void Replace(ref Tensor held, Tensor next)
    {
        using Tensor old = held;
        held = next.KeptWith(old);
    }
}
