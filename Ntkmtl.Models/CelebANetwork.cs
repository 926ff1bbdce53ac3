using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Models;

/// <summary>The nine-layer network of the paper's CelebA benchmark, with a binary head per attribute.</summary>
public sealed partial class CelebANetwork
{
    [SharedTrunk]
    private readonly Sequential trunk;

    [TaskHead(TaskLoss.BinaryCrossEntropy, TaskNamesFrom = nameof(attributes))]
    private readonly ModuleList<Linear> heads;

    private readonly IReadOnlyList<string> attributes;

    /// <summary>Makes the network, for images of [rows, 3, height, width].</summary>
    /// <param name="attributes">The name of each task.</param>
    /// <param name="width">Channels of the first convolution; later ones have 2, 4 and 8 times as many.</param>
    public CelebANetwork(IReadOnlyList<string> attributes, int width = 64)
    {
        this.attributes = attributes;
        int features = 8 * width;
        trunk = nn.Sequential(
        [
            .. Convolution(3, width), nn.MaxPool2d(2),
            .. Convolution(width, 2 * width), .. Convolution(2 * width, 2 * width), nn.MaxPool2d(2),
            .. Convolution(2 * width, 4 * width), .. Convolution(4 * width, 4 * width), nn.MaxPool2d(2),
            .. Convolution(4 * width, features), .. Convolution(features, features),
            nn.AdaptiveAvgPool2d(1), nn.Flatten(),
            .. Dense(features), .. Dense(features),
        ]);
        heads = nn.ModuleList([.. attributes.Select(_ => nn.Linear(features, 1))]);
        RegisterComponents();
    }

    private static nn.Module<Tensor, Tensor>[] Convolution(int inputs, int outputs) =>
        [nn.Conv2d(inputs, outputs, 3, padding: 1, bias: false), nn.BatchNorm2d(outputs), nn.ReLU(inplace: true)];

    private static nn.Module<Tensor, Tensor>[] Dense(int features) =>
        [nn.Linear(features, features, hasBias: false), nn.BatchNorm1d(features), nn.ReLU(inplace: true)];
}
