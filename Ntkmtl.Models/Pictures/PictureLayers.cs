using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Models.Pictures;

/// <summary>Convolutions that keep their weights in channels-last order, which saves transposing them on every call.</summary>
internal static class PictureLayers
{
    public static Conv2d Plain(int inputs, int outputs, int kernel) =>
        ChannelsLast(nn.Conv2d(inputs, outputs, kernel, padding: kernel / 2));

    /// <summary>One without a bias, for batch norm to follow.</summary>
    public static Conv2d BeforeNorm(int inputs, int outputs, int kernel, int stride = 1) =>
        ChannelsLast(nn.Conv2d(inputs, outputs, kernel, stride, padding: kernel / 2, bias: false));

    private static Conv2d ChannelsLast(Conv2d layer)
    {
        using var scope = NewDisposeScope();
        layer.weight = nn.Parameter(layer.weight.detach().permute(0, 2, 3, 1).contiguous().permute(0, 3, 1, 2).clone());
        return layer;
    }
}
