using Ntkmtl.Weighting;

namespace Ntkmtl;

/// <summary>A method's memory and random numbers. All of it is saved with the weighter, and undone when a step fails.</summary>
public sealed class WeighterState
{
    internal WeighterState()
    {
    }

    /// <summary>How many times <see cref="TaskWeighter.EndEpoch"/> has been called.</summary>
    public long Epochs { get => Contents.Epochs; internal set => Contents.Epochs = value; }

    internal long Steps { get => Contents.Steps; set => Contents.Steps = value; }

    /// <summary>The number of tasks on the latest step, or 0 before the first.</summary>
    internal int Tasks { get => Contents.Tasks; set => Contents.Tasks = value; }

    internal StateContents Contents { get; private set; } = new();

    /// <summary>A named array to read and write, created on first use. Ask for it anew on each step.</summary>
    public double[] Vector(string name, int length, double initial = 0)
    {
        if (!Contents.Vectors.TryGetValue(name, out double[]? vector))
        {
            Contents.Vectors[name] = vector = new double[length];
            Array.Fill(vector, initial);
        }

        return vector.Length == length ? vector : throw new InvalidOperationException(
            $"The method's state '{name}' has {vector.Length} entries but {length} are needed. " +
            "A weighter with history serves one set of tasks; create another for this one.");
    }

    /// <summary>A random number from 0 up to 1, independent of TorchSharp's generator.</summary>
    public double NextDouble() => (NextBits() >> 11) * (1.0 / (1UL << 53));

    /// <summary>SplitMix64, because the state of <see cref="Random"/> cannot be saved.</summary>
    internal ulong NextBits()
    {
        ulong bits = Contents.Random += 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }

    internal void Seed(long seed) => Contents.Random = (ulong)seed;

    /// <summary>
    /// A float matrix stored by <see cref="Keep"/>, which must not be changed in place; on the CPU after a load.
    /// </summary>
    internal Tensor? Matrix(string name) => Contents.Matrices.GetValueOrDefault(name);

    /// <summary>
    /// Takes over a matrix, at most once per name and step. The one it replaces is freed when the step succeeds.
    /// </summary>
    internal void Keep(string name, Tensor matrix) => Contents.Matrices[name] = matrix.DetachFromDisposeScope();

    internal void Replace(StateContents contents)
    {
        Contents.Release(contents);
        Contents = contents;
    }

    internal Transaction Begin() => new(this);

    /// <summary>Restores the state when disposed, unless committed.</summary>
    internal sealed class Transaction(WeighterState state) : IDisposable
    {
        private StateContents? before = state.Contents.Copy();

        public void Commit()
        {
            before?.Release(state.Contents);
            before = null;
        }

        public void Dispose()
        {
            if (before is not null)
            {
                state.Replace(before);
            }
        }
    }
}
