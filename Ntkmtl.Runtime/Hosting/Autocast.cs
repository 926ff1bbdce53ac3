using Ntkmtl.Numerics;

namespace Ntkmtl;

/// <summary>
/// Until it is disposed, this thread's products and convolutions run in another precision, by the rules of PyTorch's autocast.
/// Parameters, gradients, losses and norms' running values stay in float32, and float64 tensors are never converted.
/// </summary>
public readonly ref struct Autocast
{
    private readonly bool wasOn;

    private Autocast(bool wasOn) => this.wasOn = wasOn;

    /// <summary>Starts a scope. Scopes nest, so <see cref="Precision.Float32"/> exempts a part of a network.</summary>
    /// <exception cref="NotSupportedException">This libtorch has no autocast.</exception>
    public static Autocast To(Precision precision)
    {
        if (!Enum.IsDefined(precision))
        {
            throw new ArgumentOutOfRangeException(nameof(precision), precision, "The precision is Float32 or BFloat16.");
        }

        var scope = new Autocast(AutocastSwitch.IsOn);
        AutocastSwitch.Set(precision == Precision.BFloat16);
        return scope;
    }

    /// <summary>Goes back to the precision of before.</summary>
    public void Dispose() => AutocastSwitch.Set(wasOn);
}
