using static TorchSharp.torch;

namespace Ntkmtl.Models.Pictures;

/// <summary>The channels, height and width of what one stage of an encoder gives.</summary>
internal sealed record StageSize(int Channels, int Height, int Width)
{
    public long Elements => (long)Channels * Height * Width;
}

/// <summary>
/// An encoder's stages side by side in one tensor of [rows, elements]. A list of heads can read that, and all tasks then have
/// one representation at which methods compare them.
/// </summary>
internal sealed class StageLayout
{
    public StageLayout(IReadOnlyList<int> channels, PictureShape picture)
    {
        static int Halved(int side, int times) => ((side - 1) >> times) + 1;
        Picture = picture;
        Stages =
        [
            .. channels.Select((count, stage) =>
                new StageSize(count, Halved(picture.Height, stage + 1), Halved(picture.Width, stage + 1))),
        ];
    }

    public PictureShape Picture { get; }

    public IReadOnlyList<StageSize> Stages { get; }

    // Channels go last, as they lie in memory, so that nothing is transposed.
    public static Tensor Pack(Tensor[] stages) => cat([.. stages.Select(stage => stage.permute(0, 2, 3, 1).flatten(1))], 1);

    public Tensor[] Unpack(Tensor packed) =>
        [.. packed.split([.. Stages.Select(stage => stage.Elements)], 1).Zip(Stages, Unfold)];

    public Tensor UnpackLast(Tensor packed) => Unfold(packed.narrow(1, -Stages[^1].Elements, Stages[^1].Elements), Stages[^1]);

    private static Tensor Unfold(Tensor flat, StageSize size) =>
        flat.contiguous().view(flat.size(0), size.Height, size.Width, size.Channels).permute(0, 3, 1, 2);
}
