using System.Numerics;
using Ntkmtl.Collectives;
using Ntkmtl.Numerics;

namespace Ntkmtl.Differentiation;

// The norms of δ = r·W, from r and W alone.
internal sealed partial class LinearHeads
{
    private Tensor? weightProducts;

    public override Tensor PartKernels(int parts) =>
        SmallDiagonals<float>(parts) ?? SmallDiagonals<double>(parts) ?? Diagonals(SquaredNorms(Residuals), parts);

    public override Tensor KernelNorms(RowKernel kernel)
    {
        Tensor r = Residuals.As(kernel.Features.dtype);
        Tensor throughFeatures = kernel.ThroughFeatures(r.flatten(1));
        if (Outputs == 1)
        {
            Tensor ofResiduals = Squares(throughFeatures).sum([0]).add_(kernel.ThroughDiagonal(Squares(r.flatten(1))));
            return ofResiduals.mul_(Kernels.SquaredRowNorms(weight));
        }

        return SquaredNorms(throughFeatures.view(-1, Tasks.Length, Outputs)).sum([0]) + kernel.ThroughDiagonal(SquaredNorms(r));
    }

    private static Tensor Squares(Tensor values)
    {
        Tensor copy = values.to(ScalarType.Float64, copy: true);
        return copy.mul_(copy);
    }

    /// <summary>The diagonals for heads with one output each, or null unless r and W are small tensors of that type.</summary>
    private Tensor? SmallDiagonals<T>(int parts)
        where T : struct, IFloatingPointIeee754<T>
    {
        if (Outputs > 1 || !SmallTensors.TryRead(Residuals, out Span<T> r)
            || !SmallTensors.TryRead(weight.AtLeastFloat32(), out Span<T> w))
        {
            return null;
        }

        int columns = Tasks.Length, width = w.Length / columns;
        double[] diagonals = new double[columns * parts];
        for (int column = 0; column < columns; column++)
        {
            double factor = SquaredNorm<T>(w, column * width, width, stride: 1) * parts * parts;
            for (int part = 0; part < parts; part++)
            {
                var (row, rows) = Losses.Locate(new BatchPart(part, parts)).Rows(r.Length / columns);
                diagonals[(column * parts) + part] = factor * SquaredNorm<T>(r, (row * columns) + column, rows, columns);
            }
        }

        return diagonals.OnHost(ScalarType.Float64, columns, parts);
    }

    private static double SquaredNorm<T>(ReadOnlySpan<T> values, long start, long count, int stride)
        where T : struct, IFloatingPointIeee754<T>
    {
        double sum = 0;
        for (long i = 0; i < count; i++)
        {
            double value = double.CreateTruncating(values[(int)(start + (i * stride))]);
            sum += value * value;
        }

        return sum;
    }

    /// <summary>‖v·W‖² in float64, from vectors v of shape [any, columns, outputs] to [any, columns].</summary>
    private Tensor SquaredNorms(Tensor vectors)
    {
        if (Outputs == 1)
        {
            return Squares(vectors.flatten(1)).mul_(Kernels.SquaredRowNorms(weight));
        }

        // Through the small matrix W·Wᵀ, unless the head is so wide that v·W itself is cheaper.
        using var scope = NewDisposeScope();
        Tensor v = vectors.transpose(0, 1).AsFloat64();
        long count = v.size(1), width = weight.size(1);
        bool narrow = Outputs * (width + count) < count * width;
        Tensor terms = narrow
            ? v.bmm(weightProducts ??= FindWeightProducts()).mul_(v)
            : v.bmm(weight.AsFloat64().view(Tasks.Length, Outputs, width)).square();
        return terms.sum([2]).clamp_min(0).t().MoveToOuterDisposeScope();
    }

    /// <summary>
    /// W·Wᵀ of each column. The residuals of logits sum to zero, which cancels whatever the rows of W have in common, so a last
    /// layer needs float64. A hidden one does not.
    /// </summary>
    private Tensor FindWeightProducts()
    {
        Tensor w = (fused.Tops.AreEmpty ? weight.AsFloat64() : weight.AtLeastFloat32()).view(Tasks.Length, Outputs, -1);
        return w.bmm(w.transpose(1, 2)).AsFloat64().KeptWith(output);
    }
}
