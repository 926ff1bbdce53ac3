using Ntkmtl.Numerics;
using TorchSharp;

namespace Ntkmtl.Training;

/// <summary>What a stream is for. The numbers are part of the checkpoint format.</summary>
internal enum Draw
{
    Split = 1,
    Weights = 2,
    Order = 3,
    Augmentation = 4,
    Step = 5,
    Data = 6,
    Episodes = 7,
}

/// <summary>
/// SplitMix64, keyed by a seed, a purpose and a position. A run can thus restart at any step with no random state saved,
/// and its numbers do not depend on the version of .NET.
/// </summary>
internal sealed class RandomStream
{
    private static readonly Lazy<bool> HasCuda = new(torch.cuda.is_available);

    private ulong state;

    public RandomStream(long seed, Draw purpose, long epoch = 0, long step = 0)
    {
        foreach (long key in (ReadOnlySpan<long>)[seed, (long)purpose, epoch, step])
        {
            state = NextBits() ^ (ulong)key;
        }
    }

    /// <summary>From 0 up to, but excluding, 1.</summary>
    public double NextDouble() => SplitMix64.NextDouble(ref state);

    public double Between(double low, double high) => low + ((high - low) * NextDouble());

    public int Next(int count) => (int)Math.BigMul(NextBits(), (ulong)count, out _);

    public int[] Permutation(int count)
    {
        int[] order = new int[count];
        for (int i = 0; i < count; i++)
        {
            int other = Next(i + 1);
            order[i] = order[other];
            order[other] = i;
        }

        return order;
    }

    /// <summary>Seeds torch's global generators, which initialise weights and drive dropout.</summary>
    public void SeedTorch()
    {
        if (TorchProcess.IsGeneratorShared)
        {
            return;
        }

        long seed = (long)(NextBits() >> 1);
        torch.manual_seed(seed).Dispose();

        // Unlike PyTorch's, TorchSharp's manual_seed leaves the GPUs' generators alone.
        if (HasCuda.Value)
        {
            torch.cuda.manual_seed_all(seed);
        }
    }

    private ulong NextBits() => SplitMix64.Next(ref state);
}
