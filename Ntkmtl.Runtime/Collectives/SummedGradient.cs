using Ntkmtl.Numerics;

namespace Ntkmtl.Collectives;

/// <summary>A gradient of the global batch, the same on every rank. A bare array of tensors is one rank's term of such.</summary>
/// <param name="Tensors">One for each parameter, with null for zero.</param>
internal readonly record struct SummedGradient(Tensor?[] Tensors)
{
    public double Norm() => Math.Sqrt(Gradients.SquaredNorm(Tensors));
}
