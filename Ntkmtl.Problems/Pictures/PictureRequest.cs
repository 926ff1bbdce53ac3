using Ntkmtl.Problems.Pictures.Files;
using Ntkmtl.Problems.Pictures.Networks;

namespace Ntkmtl.Problems.Pictures;

/// <summary>What the user asks of a table's pictures and their network. Whatever is null is chosen.</summary>
internal sealed record PictureRequest
{
    /// <summary>The size at which the network sees every picture.</summary>
    public PictureSize? Size { get; init; }

    public NetworkRequest Network { get; init; } = new();

    public Augmentations Augment { get; init; } = Augmentations.Mirror | Augmentations.Shift | Augmentations.Light;

    /// <summary>The views of a test photo over which its answers are averaged.</summary>
    public Augmentations Average { get; init; }

    /// <summary>For some masks and maps, the pixel that is unknown: a number, an <see cref="Rgba"/>, or NaN for none.</summary>
    public IReadOnlyList<(string Target, double Pixel)> Unknown { get; init; } = [];
}
