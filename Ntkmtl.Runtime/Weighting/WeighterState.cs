using Ntkmtl.Numerics;
using Ntkmtl.Weighting;

namespace Ntkmtl;

/// <summary>A method's memory and random numbers. All of it is saved with the weighter, and undone when a step fails.</summary>
public sealed class WeighterState
{
    /// <summary>The contents to go back to while a transaction is open.</summary>
    private StateContents? before;

    internal WeighterState()
    {
    }

    /// <summary>How many times <see cref="TaskWeighter.EndEpoch"/> has been called.</summary>
    public long Epochs { get => Contents.Epochs; internal set => Contents.Epochs = value; }

    /// <summary>The number of tasks on the latest step, or 0 before the first.</summary>
    public int TaskCount { get => Contents.Tasks; internal set => Contents.Tasks = value; }

    internal long Steps { get => Contents.Steps; set => Contents.Steps = value; }

    internal StateContents Contents { get; private set; } = new();

    /// <summary>A named array to read and write, created on first use. Ask for it anew on each step.</summary>
    public double[] Vector(string name, int length, double initial = 0)
    {
        if (!Contents.Vectors.TryGetValue(name, out double[]? vector))
        {
            Contents.Vectors[name] = vector = new double[length];
            Array.Fill(vector, initial);
        }

        if (vector.Length != length)
        {
            throw new InvalidOperationException(
                $"The method's state '{name}' has {vector.Length} entries but {length} are needed. " +
                "A weighter with history serves one set of tasks; create another for this one.");
        }

        return vector;
    }

    /// <summary>
    /// The tensor that <see cref="SetTensor"/> stored, or null. Do not dispose it or change it in place: set a new one, so that a
    /// failed step can be undone. After a load it is on the CPU.
    /// </summary>
    public Tensor? GetTensor(string name) => Contents.Tensors.GetValueOrDefault(name);

    /// <summary>
    /// Keeps a dense tensor beyond the step, without its graph. Its memory is shared, so do not change it later.
    /// </summary>
    public void SetTensor(string name, Tensor tensor)
    {
        if (tensor is not { IsInvalid: false, is_sparse: false })
        {
            throw new ArgumentException($"The tensor to keep as '{name}' is null, disposed or sparse.", nameof(tensor));
        }

        Tensor? replaced = GetTensor(name);
        Contents.Tensors[name] = tensor.detach().DetachFromDisposeScope();
        if (replaced is not null && before?.Holds(name, replaced) != true)
        {
            replaced.Dispose();
        }
    }

    /// <summary>A random number from 0 up to 1, independent of TorchSharp's generator.</summary>
    public double NextDouble() => Draw(SplitMix64.NextDouble);

    /// <summary>Sixty-four random bits from the same stream, such as a seed for a <see cref="Generator"/>.</summary>
    public ulong NextUInt64() => Draw(SplitMix64.Next);

    internal void Seed(long seed) => Contents.Random = (ulong)seed;

    internal void Replace(StateContents contents)
    {
        Contents.Release(survivor: contents);
        Contents = contents;
    }

    internal Transaction Begin()
    {
        before = Contents.Copy();
        return new Transaction(this);
    }

    private T Draw<T>(Drawing<T> draw)
    {
        ulong random = Contents.Random;
        T value = draw(ref random);
        Contents.Random = random;
        return value;
    }

    private delegate T Drawing<T>(ref ulong state);

    /// <summary>Restores the state when disposed, unless committed.</summary>
    internal readonly struct Transaction(WeighterState state) : IDisposable
    {
        public void Commit()
        {
            state.before?.Release(survivor: state.Contents);
            state.before = null;
        }

        public void Dispose()
        {
            if (state.before is { } earlier)
            {
                state.before = null;
                state.Replace(earlier);
            }
        }
    }
}
