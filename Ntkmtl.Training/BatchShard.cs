using static TorchSharp.torch;

namespace Ntkmtl.Training;

/// <summary>Loads one rank's rows of each training batch, just as one process would have loaded them.</summary>
internal sealed class BatchShard(SupervisedProblem problem, nn.Module network, int rank, int ranks)
{
    private readonly RankShare share = new(network, rank, ranks);

    public Batch Load(ReadOnlySpan<int> rows, RandomStream augmentation)
    {
        var (start, length) = share.Of(rows.Length);
        if (length == 0)
        {
            // One row gives the shapes.
            Batch sample = problem.Load(Split.Training, rows[..1], augmentation: null);
            return new Batch(NoRows(sample.Inputs), NoRows(sample.Targets));
        }

        problem.SkipAugmentation(augmentation, start);
        return problem.Load(Split.Training, rows.Slice(start, length), augmentation);
    }

    private static Tensor[] NoRows(IReadOnlyList<Tensor> tensors) => [.. tensors.Select(tensor => tensor.narrow(0, 0, 0))];
}
