namespace Ntkmtl.Differentiation;

/// <summary>
/// A stand-in for the trunk's kernel over the rows of a batch, from the representation Z alone: ZZᵀ + 1, which is the kernel
/// of one linear layer, with a heavier diagonal, as deeper layers have. It tells a δ whose rows reinforce each other in the
/// trunk from one whose rows cancel, which ‖δ‖ cannot.
/// </summary>
internal sealed class RowKernel
{
    private const double ExtraDiagonal = 3;

    private Tensor? matrix;

    public RowKernel(Tensor representation)
    {
        Tensor z = representation.detach().AtLeastFloat32().reshape(representation.ndim > 1 ? representation.size(0) : 1, -1);
        Features = nn.functional.pad(z, [0, 1], value: 1);
        Diagonal = Kernels.SquaredRowNorms(Features) * ExtraDiagonal;
    }

    /// <summary>Z with a column of ones.</summary>
    public Tensor Features { get; }

    /// <summary>What the kernel adds to the diagonal of Features·Featuresᵀ, in float64.</summary>
    public Tensor Diagonal { get; }

    /// <summary>δᵀKδ in float64, as one element.</summary>
    public Tensor Norm(Tensor? delta)
    {
        if (delta is null)
        {
            return zeros(1, ScalarType.Float64, Features.device);
        }

        Tensor rows = delta.AtLeastFloat32().reshape(Features.size(0), -1);
        Tensor throughFeatures = rows.size(0) < rows.size(1)
            ? (matrix ??= Features.mm(Features.t()).AsFloat64().KeptWith(Features)) * rows.mm(rows.t())
            : Kernels.SquaredRowNorms(Features.t().mm(rows));
        return (throughFeatures.sum() + Kernels.SquaredRowNorms(rows).dot(Diagonal)).reshape(1);
    }
}
