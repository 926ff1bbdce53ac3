using Ntkmtl.Collectives;
using Ntkmtl.Numerics;

namespace Ntkmtl.Differentiation;

/// <summary>
/// Finds the kernel of a task's parts where nothing is known of its head: in two passes if each part's loss reads only its own
/// rows of z, and else in one for each part.
/// </summary>
/// <remarks>
/// The first pass gives each part but the first a factor, and the second pass multiplies part p's by 2ᵖ. If the parts are
/// independent, that scales each part's rows of δ by the same power, to the last bit. A gradient that crosses from one part to
/// another's rows has another power, and breaks the equality.
/// </remarks>
/// <param name="parts">The parts, located in this rank's rows.</param>
/// <param name="deltaOf">From a factor for each part, the δ of the sum of the parts' losses times those.</param>
internal sealed class IndependentParts(BatchPart[] parts, Func<double[], Tensor> deltaOf)
{
    /// <summary>With fewer parts nothing is saved, and with more the powers would grow too large.</summary>
    public const int Fewest = 3, Most = 32;

    /// <summary>
    /// The first part has 0, so that a head which mixes all rows shows at once. The others have no simple ratio, or crossing
    /// gradients of equal size could cancel, as those of an absolute error would.
    /// </summary>
    private readonly double[] factors = [.. parts.Select((_, part) => part == 0 ? 0 : 1 + (Math.Exp(part / 3.0) % 1))];

    /// <summary>The kernel in float64, as [parts, parts].</summary>
    public Tensor Kernel()
    {
        Tensor first = deltaOf(factors);
        return DiagonalKernel(first) ?? FullKernel(first);
    }

    private static bool IsZero(Tensor values) => values.numel() == 0 || values.abs().max().ToDouble() == 0;

    private Tensor? DiagonalKernel(Tensor first)
    {
        if (!IsZero(parts[0].Slice(first)))
        {
            return null;
        }

        // The first part now has the largest factor, or rounding could hide what crosses from it.
        double largest = Math.ScaleB(Math.PI, parts.Length);
        Tensor second = deltaOf([.. factors.Select((factor, part) => part == 0 ? largest : Math.ScaleB(factor, part))]);
        double[] diagonal = new double[parts.Length];
        diagonal[0] = Gradients.SquaredNorm([parts[0].Slice(second)]) / (largest * largest);
        for (int part = 1; part < parts.Length; part++)
        {
            Tensor rows = parts[part].Slice(first);
            if (!IsZero(parts[part].Slice(second).add(rows, alpha: -Math.ScaleB(1, part))))
            {
                return null;
            }

            diagonal[part] = Gradients.SquaredNorm([rows]) / (factors[part] * factors[part]);
        }

        return double.IsFinite(diagonal[0]) ? diagonal.OnHost(ScalarType.Float64).diag().to(first.device) : null;
    }

    /// <summary>The first pass is not lost: less the other parts, it gives the last part's δ.</summary>
    private Tensor FullKernel(Tensor first)
    {
        var deltas = new Tensor[parts.Length];
        Tensor rest = first.AtLeastFloat32().reshape(-1);
        for (int part = 0; part < parts.Length - 1; part++)
        {
            deltas[part] = deltaOf([.. parts.Select((_, other) => other == part ? 1.0 : 0)]).AtLeastFloat32().reshape(-1);
            rest = rest.add(deltas[part], alpha: -factors[part]);
        }

        deltas[^1] = rest / factors[^1];
        return Kernels.Gram([stack(deltas)]);
    }
}
