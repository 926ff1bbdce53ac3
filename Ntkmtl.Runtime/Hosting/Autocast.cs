using Ntkmtl.Numerics;

namespace Ntkmtl;

/// <summary>
/// Until it is disposed, this thread's products and convolutions run in another precision, by the rules of PyTorch's autocast.
/// Parameters, gradients, losses and norms' running values stay in float32, and float64 tensors are never converted.
/// </summary>
public readonly ref struct Autocast
{
    private readonly AutocastSwitch.Restorer restorer;

    private Autocast(AutocastSwitch.Restorer restorer) => this.restorer = restorer;

    /// <summary>Starts a scope. Scopes nest, so <see cref="Precision.Float32"/> exempts a part of a network.</summary>
    /// <exception cref="NotSupportedException">This libtorch has no autocast.</exception>
    public static Autocast To(Precision precision)
    {
        if (!Enum.IsDefined(precision))
        {
            throw new ArgumentOutOfRangeException(nameof(precision), precision, "The precision is Float32 or BFloat16.");
        }

        return new Autocast(AutocastSwitch.During(precision == Precision.BFloat16));
    }

    /// <summary>Goes back to the precision of before.</summary>
    public void Dispose() => restorer.Dispose();
}
