using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Training;

/// <summary>Loads one rank's rows of each training batch, just as one process would have loaded them.</summary>
internal sealed class BatchShard(SupervisedProblem problem, nn.Module network, int rank, int ranks)
{
    /// <summary>Batch norm over plain features cannot train on one row, so a small batch goes to fewer ranks.</summary>
    private readonly int fewestRows = network.modules().OfType<BatchNorm1d>().Any() ? 2 : 1;

    public Batch Load(ReadOnlySpan<int> rows, RandomStream augmentation)
    {
        long working = Math.Clamp(rows.Length / fewestRows, 1, ranks);
        if (rank >= working)
        {
            // One row gives the shapes.
            Batch sample = problem.Load(Split.Training, rows[..1], augmentation: null);
            return new Batch(NoRows(sample.Inputs), NoRows(sample.Targets));
        }

        int start = (int)((long)rows.Length * rank / working);
        int end = (int)(rows.Length * (rank + 1L) / working);
        problem.SkipAugmentation(augmentation, start);
        return problem.Load(Split.Training, rows[start..end], augmentation);
    }

    private static Tensor[] NoRows(IReadOnlyList<Tensor> tensors) => [.. tensors.Select(tensor => tensor.narrow(0, 0, 0))];
}
