using Ntkmtl.Binding;
using Ntkmtl.Hosting;

namespace Ntkmtl;

/// <summary>
/// Keeps pictures in memory pixel by pixel, with their shape unchanged. Convolutions hand that order on, and oneDNN then need
/// not rearrange every layer's input and output.
/// </summary>
public static class ChannelsLast
{
    /// <summary>The same pictures, of shape [rows, channels, height, width], in that order.</summary>
    /// <remarks>Later code must call <c>reshape</c> where it called <c>view</c>.</remarks>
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
        bool gains = Array.Exists(ofTrunk, layer => layer is Conv2d) && !ConvolutionKernels.IsOneDnnOff;
        if (!gains || batch.RunsUserCode || !batch.Heads.All(head => AreIndifferent(ofTrunk.Concat(Layers.Of(head.Module!)))))
        {
            return batch;
        }

        return batch with { TrunkRuns = [() => [((nn.Module<Tensor, Tensor>)trunk).call(Of(input))]] };
    }

    /// <summary>Dropout is not, since it draws its mask in the order of memory. After flattening there is one order.</summary>
    private static bool AreIndifferent(IEnumerable<nn.Module> layers) =>
        layers.TakeWhile(layer => layer is not Flatten { start_dim: 1, end_dim: -1 }).All(layer =>
            layer is Conv2d or BatchNorm2d or MaxPool2d or AvgPool2d or AdaptiveAvgPool2d
            || (layer is not Dropout && Layers.IsElementwise(layer)));
}
