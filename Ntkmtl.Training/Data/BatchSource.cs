using Ntkmtl.Binding;
using TorchSharp.Modules;
using TorchSharp.Utils;
using static TorchSharp.torch;

namespace Ntkmtl.Training.Data;

/// <summary>Batches that the user has made.</summary>
/// <param name="batches">Starts a pass. Each binder is called once, inside the dispose scope of its batch.</param>
/// <param name="count">The batches of a pass, or 0 if that is unknown.</param>
internal sealed class BatchSource(Func<Pass, IEnumerable<Binder>> batches, Func<int> count) : DataSource
{
    public static BatchSource Of<T>(IEnumerable<T> batches, Func<T, Binder> binder) =>
        new(_ => batches.Select(binder), () => batches.TryGetNonEnumeratedCount(out int known) ? known : 0);

    public static BatchSource Of(int batchesPerEpoch, Func<int, Binder> binderOfStep)
    {
        int First(Pass pass) => Math.Max(0, pass.Epoch - 1) * batchesPerEpoch;
        Binder Deferred(int step) => model => binderOfStep(step)(model);
        return new(pass => Enumerable.Range(First(pass), batchesPerEpoch).Select(Deferred), () => batchesPerEpoch);
    }

    public static BatchSource Of<TRow, TBatch>(DataLoader<TRow, TBatch> loader, Func<TBatch, Binder> binder)
    {
        Binder Deferred(TBatch batch) => model => binder(batch)(model);
        return new(pass => Reshuffled(loader, pass).Select(Deferred), () => checked((int)loader.Count));
    }

    public override SourceSize Measure(nn.Module model, Split split)
    {
        int rows = First(model, split, batch =>
        {
            // The labels tell the rows best: the input of a graph network, say, has one for each node.
            Tensor?[] labels = [.. batch.Heads.Select(head => head.Target), .. batch.Arguments.Values];
            return (int)labels.Max(tensor => tensor is { IsInvalid: false, ndim: > 0 } ? tensor.size(0) : 0);
        });
        rows = Math.Max(1, rows);
        return new SourceSize(int.CreateSaturating((long)rows * Math.Max(1, count())), rows);
    }

    public override string Digest(nn.Module model) => $"{count()} {First(model, Split.Training, DataDigest.OfLayout)}";

    public override IEnumerable<(BoundBatch Batch, int Count)> Read(nn.Module model, Pass pass)
    {
        int step = 0, known = count();

        // The source moves on outside our scopes, since it may keep what it makes for later batches.
        pass.SeedTorch(step);
        foreach (Binder bind in batches(pass))
        {
            if (step >= pass.Taken)
            {
                using var scope = NewDisposeScope();
                yield return (Own(bind(model), pass), known);
            }

            pass.SeedTorch(++step);
        }

        if (step == 0 && pass.Epoch > 0)
        {
            throw new InputException($"The data gave no batches in epoch {pass.Epoch}. It is read anew for every epoch.");
        }
    }

    /// <summary>TorchSharp's shuffler gives one order for all epochs if it has a seed, and none that repeats if not.</summary>
    private static DataLoader<TRow, TBatch> Reshuffled<TRow, TBatch>(DataLoader<TRow, TBatch> loader, Pass pass)
    {
        if (loader.sampler is not FisherYatesShuffler)
        {
            return loader;
        }

        int[] order = new RandomStream(pass.Seed, Draw.Order, pass.Epoch).Permutation(checked((int)loader.dataset.Count));
        return new DataLoader<TRow, TBatch>(
            loader.dataset, loader.batch_size, loader.collate_fn, order.Select(row => (long)row), loader.Device,
            loader.num_workers, loader.drop_last, loader.DisposeBatch, disposeDataset: false);
    }

    private static BoundBatch Own(BoundBatch batch, Pass pass)
    {
        if (pass.Share is not { } share)
        {
            return batch.MapTensors is null ? batch : batch.MapOnce(Aligned);
        }

        _ = BatchRows.Lengths(batch);
        return BatchRows.Cut(batch, tensor =>
        {
            var (start, length) = share.Of((int)tensor.size(0));
            return tensor.narrow(0, start, length).clone();
        });
    }

    /// <summary>
    /// A tensor made from an array lies wherever .NET put it, and MKL rounds differently at each alignment. A copy mends that.
    /// A view of part of a tensor is left as it is, so that it rounds as in a loop of the user's own.
    /// </summary>
    private static Tensor Aligned(Tensor tensor) =>
        tensor is { requires_grad: false, is_sparse: false } && tensor.is_contiguous() && tensor.storage_offset() == 0
            ? tensor.clone()
            : tensor;

    private T First<T>(nn.Module model, Split split, Func<BoundBatch, T> question)
    {
        foreach (var (batch, _) in Read(model, Pass.Over(split, batchSize: 1)))
        {
            return question(batch);
        }

        throw new InputException($"The {NameOf(split)} data has no batches. It must give them anew each time that it is read.");
    }
}
