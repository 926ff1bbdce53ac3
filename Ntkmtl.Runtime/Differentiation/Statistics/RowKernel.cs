using Ntkmtl.Collectives;
using Ntkmtl.Numerics;

namespace Ntkmtl.Differentiation;

/// <summary>
/// A stand-in for the trunk's kernel over the rows of a batch, from the representation Z alone: ZZᵀ + 1, which is the kernel
/// of one linear layer, with a heavier diagonal, as deeper layers have. It tells a δ whose rows reinforce each other in the
/// trunk from one whose rows cancel, which ‖δ‖ cannot.
/// </summary>
internal sealed class RowKernel
{
    private const double ExtraDiagonal = 3;

    private readonly Ranks ranks;
    private readonly long width;
    private readonly RowSketch? sketch;

    /// <summary>What the kernel adds to the diagonal of Features·Featuresᵀ, in float64.</summary>
    private readonly Tensor diagonal;
    private Shard? shard;
    private Tensor? matrix;

    /// <param name="representation">Z.</param>
    /// <param name="ranks">The ranks, which each hold some of its rows.</param>
    /// <param name="sketchColumns">The most values of a row that are kept, or null for all.</param>
    public RowKernel(Tensor representation, Ranks ranks, int? sketchColumns)
    {
        this.ranks = ranks;
        Tensor z = representation.detach().AtLeastFloat32();
        if (z.ndim < 2 && ranks.Count > 1)
        {
            throw new NotSupportedException(
                "On several ranks this method needs a representation with rows and columns. Give it the shape [rows, 1].");
        }

        z = z.ndim < 2 ? z.reshape(1, -1) : z.AsRows();
        width = z.size(1);
        sketch = sketchColumns < width ? new RowSketch(z, sketchColumns.Value) : null;
        Features = nn.functional.pad(sketch?.Of(z) ?? z, [0, 1], value: 1);
        diagonal = Kernels.SquaredRowNorms(Features) * ExtraDiagonal;
    }

    /// <summary>Z with a column of ones.</summary>
    public Tensor Features { get; }

    private Shard Shard => shard ??= ranks.Locate([Features.size(0)])[0];

    /// <summary>Featuresᵀ times a matrix with the batch's rows.</summary>
    public Tensor ThroughFeatures(Tensor rows) => ranks.Sum(Features.t().mm(rows));

    /// <summary>The extra diagonal times float64 values with the batch's rows.</summary>
    public Tensor ThroughDiagonal(Tensor values) => ranks.Sum(diagonal.matmul(values));

    /// <summary>δᵀKδ in float64, as one element. Null is zero.</summary>
    public Tensor Norm(Tensor? delta)
    {
        long[] shape = [Features.size(0), width];
        Tensor rows = delta?.AtLeastFloat32().reshape(shape) ?? zeros(shape, Features.dtype, Features.device);
        rows = sketch?.Of(rows) ?? rows;
        Tensor throughFeatures = Shard.Total < rows.size(1)
            ? (matrix ??= RowProducts(Features).AsFloat64().KeptWith(Features)) * RowProducts(rows)
            : Kernels.SquaredRowNorms(ThroughFeatures(rows));
        return (throughFeatures.sum() + ThroughDiagonal(Kernels.SquaredRowNorms(rows))).reshape(1);
    }

    /// <summary>The inner products of all rows, which pair those of different ranks too.</summary>
    private Tensor RowProducts(Tensor rows)
    {
        Tensor all = ranks.Gather(rows, Shard);
        return all.mm(all.t());
    }
}
