using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Training;

/// <summary>Which of a training batch's rows are one rank's.</summary>
internal sealed class RankShare(nn.Module network, int rank, int ranks)
{
    /// <summary>Batch norm over plain features cannot train on one row, so a small batch goes to fewer ranks.</summary>
    private readonly int fewestRows = network.modules().OfType<BatchNorm1d>().Any() ? 2 : 1;

    public (int Start, int Length) Of(int rows)
    {
        long working = Math.Clamp(rows / fewestRows, 1, ranks);
        if (rank >= working)
        {
            return (0, 0);
        }

        int start = (int)((long)rows * rank / working);
        int end = (int)(rows * (rank + 1L) / working);
        return (start, end - start);
    }
}
