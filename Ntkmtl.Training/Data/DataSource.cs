using Ntkmtl.Binding;
using static TorchSharp.torch;

namespace Ntkmtl.Training.Data;

/// <summary>Pairs some typed data with a model of the class that it was made for.</summary>
internal delegate BoundBatch Binder(nn.Module model);

/// <summary>One pass over a source.</summary>
/// <param name="BatchSize">The rows of a batch, unless the source brings its own batches.</param>
/// <param name="Seed">With the epoch, it decides the order and the source's random numbers.</param>
/// <param name="Epoch">Counted from 1. It is 0 for a look at the training data, and negative for held-out data.</param>
internal sealed record Pass(int BatchSize, long Seed, int Epoch)
{
    /// <summary>The batches to leave out at the start.</summary>
    public int Taken { get; init; }

    /// <summary>This rank's rows of each batch, or null for all.</summary>
    public RankShare? Share { get; init; }

    public bool IsHeldOut => Epoch < 0;

    /// <summary>A pass that trains nothing. Held-out data is the same for every seed and epoch.</summary>
    public static Pass Over(Split split, int batchSize) => new(batchSize, Seed: 0, Epoch: -(int)split);

    /// <summary>Makes what the source draws for one batch or row the same after a resume, and on every rank.</summary>
    public void SeedTorch(long position) => new RandomStream(Seed, Draw.Augmentation, Epoch, position).SeedTorch();
}

/// <summary>What is known of a source before training.</summary>
/// <param name="Rows">Its rows. For a source of batches it is an estimate from the first.</param>
/// <param name="BatchSize">The rows of its first batch, if it brings its own batches.</param>
internal sealed record SourceSize(int Rows, int? BatchSize = null);

/// <summary>A user's data for one split.</summary>
internal abstract class DataSource
{
    /// <exception cref="InputException">The data is empty, or its tensors do not belong together.</exception>
    public abstract SourceSize Measure(nn.Module model, Split split);

    /// <summary>What a resume must find unchanged.</summary>
    public abstract string Digest(nn.Module model);

    /// <summary>Each batch with the number of batches, or 0 if that is unknown. It lives until the next is asked for.</summary>
    public abstract IEnumerable<(BoundBatch Batch, int Count)> Read(nn.Module model, Pass pass);

    /// <summary>Whether an input is seen to hold NaN or infinity, without reading batches.</summary>
    public virtual bool HasNonFiniteInput(nn.Module model) => false;

    public static string NameOf(Split split) => split.ToString().ToLowerInvariant();
}
