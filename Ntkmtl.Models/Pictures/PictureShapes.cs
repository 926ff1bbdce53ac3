using static TorchSharp.torch;

namespace Ntkmtl.Models.Pictures;

/// <summary>What a picture network reads.</summary>
/// <param name="Pictures">[rows, channels, height, width], normalised. Channels-last order is the fastest on the CPU.</param>
/// <param name="Columns">[rows, columns]: what else is known of each row. There may be no columns.</param>
internal sealed record PictureBatch(Tensor Pictures, Tensor Columns);

/// <summary>The sizes of a <see cref="PictureBatch"/>, without its rows.</summary>
internal sealed record PictureShape(int Channels, int Height, int Width, int Columns);

/// <summary>A picture network's targets by kind, which is the order of its tasks.</summary>
/// <param name="OfPicture">Those with one answer for the whole picture.</param>
/// <param name="Masks">Those with a class for each pixel, each with its number of classes.</param>
/// <param name="Maps">Those with a number for each pixel.</param>
internal sealed record PictureHeads(
    TableHeads OfPicture, IReadOnlyList<(string Name, int Count)> Masks, IReadOnlyList<string> Maps)
{
    public int PictureTasks => OfPicture.Regression.Count + OfPicture.Binary.Count + OfPicture.Classes.Count;

    public int PixelTasks => Masks.Count + Maps.Count;
}
