using Ntkmtl.Binding;
using Ntkmtl.Numerics;

namespace Ntkmtl;

/// <summary>
/// Keeps pictures in memory pixel by pixel, with their shape unchanged. Convolutions hand that order on, and oneDNN then need
/// not rearrange every layer's input and output.
/// </summary>
public static class ChannelsLast
{
    /// <summary>The same pictures, of shape [rows, channels, height, width], in that order.</summary>
    /// <remarks>
    /// Later code must call <c>reshape</c> where it called <c>view</c>. In this order libtorch's batch norm adds up a channel one
    /// value at a time in float32, so its variance over a million pixels can be off by some tenths of a per cent.
    /// </remarks>
    public static Tensor Of(Tensor pictures)
    {
        if (pictures is not { IsInvalid: false, ndim: 4 })
        {
            throw new ArgumentException("Pictures have the shape [rows, channels, height, width].", nameof(pictures));
        }

        using var scope = NewDisposeScope();
        return pictures.permute(0, 2, 3, 1).contiguous().permute(0, 3, 1, 2).MoveToOuterDisposeScope();
    }

    /// <summary>The batch with its trunk run in that order, where this is faster and no code can tell the difference.</summary>
    internal static BoundBatch WhereItPays(BoundBatch batch)
    {
        if (batch is not { OnlyInput: { ndim: 4, device_type: DeviceType.CPU, is_sparse: false } input, TrunkModule: { } trunk })
        {
            return batch;
        }

        nn.Module[] ofTrunk = [.. Layers.Of(trunk)];
        bool gains = Array.Exists(ofTrunk, layer => layer is Conv2d) && !Libtorch.IsOneDnnOff;
        if (!gains || batch.RunsUserCode || !batch.Heads.All(head => AreIndifferent(ofTrunk.Concat(Layers.Of(head.Module!)))))
        {
            return batch;
        }

        return batch with { TrunkRuns = [() => [((nn.Module<Tensor, Tensor>)trunk).call(Of(input))]] };
    }

    /// <summary>After flattening there is only one order.</summary>
    private static bool AreIndifferent(IEnumerable<nn.Module> layers) =>
        layers.TakeWhile(layer => layer is not Flatten { start_dim: 1, end_dim: -1 }).All(IsIndifferent);

    private static bool IsIndifferent(nn.Module layer) => layer switch
    {
        // It draws its mask in the order of memory.
        Dropout => false,

        // Its sums over the batch lose digits that float32 would miss, and bfloat16 does not have.
        BatchNorm2d norm => norm.weight?.dtype == ScalarType.Float64 || AutocastSwitch.IsOn,
        _ => layer is Conv2d or MaxPool2d or AvgPool2d or AdaptiveAvgPool2d || Layers.IsElementwise(layer),
    };
}
