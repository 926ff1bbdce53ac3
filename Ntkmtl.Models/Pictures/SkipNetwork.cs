using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Models.Pictures;

/// <summary>
/// A shared encoder. Each mask and map has a decoder with skips from all its stages, and each label or number a linear head
/// on the mean of the last.
/// </summary>
internal sealed partial class SkipNetwork : PictureNetwork<SkipNetwork.Outputs>
{
    [SharedTrunk]
    private readonly PictureEncoder encoder;

    // One, or none where the pictures are the only input.
    [SharedTrunk]
    private readonly ModuleList<ColumnFusion> fusion;

    /// <summary>Null without a mask or map. The trunk then gives the mean of the last stage, which is all that is read.</summary>
    private readonly StageLayout? layout;

    public SkipNetwork(PictureEncoder encoder, PictureShape shape, PictureHeads heads)
        : base(nameof(SkipNetwork), heads)
    {
        this.encoder = encoder;
        int features = encoder.Channels[^1];
        fusion = ColumnFusion.IfAny(shape.Columns, features);
        layout = heads.PixelTasks == 0 ? null : new StageLayout(encoder.Channels, shape);
        AddHeads(ForPicture, outputs => nn.Sequential(new SkipDecoder(layout!, encoder.DecoderWidth, outputs)));
        RegisterComponents();

        Sequential ForPicture(int outputs) => layout is null
            ? nn.Sequential(nn.Linear(features, outputs))
            : nn.Sequential(new LastStageMean(layout), nn.Linear(features, outputs));
    }

    public PictureEncoder Encoder => encoder;

    [SharedTrunk]
    private Tensor Represent(PictureBatch batch)
    {
        Tensor[] stages = encoder.call(batch.Pictures);
        foreach (ColumnFusion columns in fusion)
        {
            stages[^1] = columns.call(stages[^1], batch.Columns);
        }

        return layout is null ? stages[^1].mean([2, 3]) : StageLayout.Pack(stages);
    }
}

/// <summary>Reads [rows, channels] from an encoder's packed stages.</summary>
internal sealed partial class LastStageMean(StageLayout layout) : nn.Module<Tensor, Tensor>(nameof(LastStageMean))
{
    public override Tensor forward(Tensor input) => layout.UnpackLast(input).mean([2, 3]);
}
