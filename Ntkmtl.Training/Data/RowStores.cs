using Ntkmtl.Binding;
using static TorchSharp.torch;

namespace Ntkmtl.Training.Data;

/// <summary>Data whose rows can be taken by their numbers.</summary>
internal interface IRowStore
{
    /// <summary>The number of rows of each set. Tensors of one length form a set, and are cut alike.</summary>
    int[] Lengths(nn.Module model);

    string Digest(nn.Module model);

    /// <summary>A batch of these rows of each set, which is known by its length.</summary>
    BoundBatch Take(nn.Module model, IReadOnlyDictionary<int, long[]> rows, Pass pass);
}

internal sealed class TensorStore(Binder bind) : IRowStore
{
    public int[] Lengths(nn.Module model) => BatchRows.Lengths(bind(model));

    public string Digest(nn.Module model) => DataDigest.OfValues(bind(model));

    public bool HasNonFiniteInput(nn.Module model) => BatchRows.HasNonFiniteInput(bind(model));

    public BoundBatch Take(nn.Module model, IReadOnlyDictionary<int, long[]> rows, Pass pass)
    {
        Dictionary<long, Tensor> indices = rows.ToDictionary(set => (long)set.Key, set => tensor(set.Value));
        return BatchRows.Cut(bind(model), all => all.index_select(0, indices[all.size(0)].to(all.device)));
    }
}

/// <param name="dataset">The rows.</param>
/// <param name="collate">Stacks some of them into a typed batch.</param>
internal sealed class DatasetStore<TRow>(utils.data.Dataset<TRow> dataset, Func<TRow[], Binder> collate) : IRowStore
{
    public int[] Lengths(nn.Module model) => [checked((int)dataset.Count)];

    public string Digest(nn.Module model)
    {
        using var scope = NewDisposeScope();
        return $"{dataset.Count} {DataDigest.OfLayout(collate([dataset.GetTensor(0)])(model))}";
    }

    public BoundBatch Take(nn.Module model, IReadOnlyDictionary<int, long[]> rows, Pass pass)
    {
        TRow Load(long row)
        {
            pass.SeedTorch(row);
            return dataset.GetTensor(row);
        }

        long[] own = rows.Values.Single();
        if (own.Length == 0)
        {
            // One row gives the shapes.
            return BatchRows.Cut(collate([Load(0)])(model), tensor => tensor.narrow(0, 0, 0));
        }

        return collate(Array.ConvertAll(own, Load))(model);
    }
}
