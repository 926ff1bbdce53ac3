using System.Collections.Concurrent;
using static TorchSharp.torch;

namespace Ntkmtl.Models.Embedded;

/// <summary>
/// Dropout whose mask is a window, at a random place, on one long pattern. That is cheaper than drawing a whole mask, and
/// unlike torch's own dropout it takes a generator, so networks can train side by side and still be repeated.
/// </summary>
internal sealed partial class PooledDropout(double share, Generator? generator)
    : nn.Module<Tensor, Tensor>(nameof(PooledDropout))
{
    private const long Starts = 1 << 17, Window = 1 << 17;

    private static readonly ConcurrentDictionary<double, Tensor> Patterns = [];

    public override Tensor forward(Tensor input)
    {
        if (!training || share == 0)
        {
            return input.alias();
        }

        long size = input.numel();
        Tensor pattern = Patterns.GetOrAdd(share, Pattern);
        long[] starts = [.. randint(Starts, [((size - 1) / Window) + 1], generator: generator).data<long>()];
        Tensor mask = starts is [var start]
            ? pattern.narrow(0, start, size)
            : cat([.. starts.Select(each => pattern.narrow(0, each, Window))]).narrow(0, 0, size);
        return input * mask.view(input.shape).to(input.dtype, input.device);
    }

    private static Tensor Pattern(double share)
    {
        using var scope = NewDisposeScope();
        using var own = new Generator(seed: 1);
        return (rand([Starts + Window], generator: own).ge(share).to(ScalarType.Float32) / (1 - share)).DetachFromDisposeScope();
    }
}
