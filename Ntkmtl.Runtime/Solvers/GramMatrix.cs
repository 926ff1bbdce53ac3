namespace Ntkmtl.Solvers;

/// <summary>
/// The inner products of the gradients that are not zero, as norms and cosines. Solvers work on the cosines, whose
/// conditioning does not depend on how far apart the norms are.
/// </summary>
public sealed class GramMatrix
{
    /// <summary>A unit gradient whose squared distance from the span of others is below this depends on them.</summary>
    internal const double Dependent = 1e-12;

    private readonly double[] cosines;

    /// <summary>Leaves out the gradients that are zero.</summary>
    /// <param name="products">The inner products.</param>
    /// <param name="floor">A squared norm up to this counts as zero.</param>
    /// <param name="tasks">Each row's task number; by default its position.</param>
    /// <param name="taskCount">The number of tasks in the model; by default the number of rows.</param>
    internal GramMatrix(double[,] products, double floor = 0, IReadOnlyList<int>? tasks = null, int? taskCount = null)
    {
        Kept = [.. Enumerable.Range(0, products.GetLength(0)).Where(row => products[row, row] > floor)];
        Tasks = tasks is null ? Kept : Array.ConvertAll(Kept, row => tasks[row]);
        TaskCount = taskCount ?? products.GetLength(0);
        Norms = Array.ConvertAll(Kept, row => Math.Sqrt(products[row, row]));
        cosines = new double[Count * Count];
        for (int i = 0; i < Count; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                cosines[(i * Count) + j] = cosines[(j * Count) + i] =
                    i == j ? 1 : Math.Clamp(products[Kept[i], Kept[j]] / Norms[i] / Norms[j], -1, 1);
            }
        }
    }

    /// <summary>The number of gradients.</summary>
    public int Count => Kept.Length;

    /// <summary>Each gradient's row in the matrix that was given.</summary>
    internal int[] Kept { get; }

    /// <summary>Each gradient's task number, which indexes lasting state.</summary>
    public int[] Tasks { get; }

    /// <summary>The number of tasks in the model.</summary>
    public int TaskCount { get; }

    /// <summary>The norm of each gradient.</summary>
    public double[] Norms { get; }

    /// <summary>The inner product of two gradients.</summary>
    public double this[int first, int second] => Norms[first] * Norms[second] * Cosines(first)[second];

    /// <summary>The cosines between one gradient and each of them.</summary>
    public ReadOnlySpan<double> Cosines(int row) => cosines.AsSpan(row * Count, Count);

    /// <summary>The projections on each unit gradient of a combination of the unit gradients.</summary>
    public double[] Projections(double[] lengths) => Vectors.Build(Count, row => Vectors.Dot(Cosines(row), lengths));

    /// <summary>The norm of a combination of the unit gradients.</summary>
    public double NormOf(double[] lengths) => Math.Sqrt(Math.Max(0, Vectors.Dot(lengths, Projections(lengths))));

    /// <summary>Turns factors on the unit gradients into factors on the gradients.</summary>
    public double[] Weights(double[] lengths) => Vectors.Build(Count, row => lengths[row] / Norms[row]);
}
