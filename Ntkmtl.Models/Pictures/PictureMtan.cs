using Ntkmtl.Models.Scenes;
using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Models.Pictures;

/// <summary>
/// <see cref="Mtan"/> for any targets. A label or number reads the mean of its own features at the encoder's end, and only
/// masks and maps go on through the decoder.
/// </summary>
internal sealed partial class PictureMtan : PictureNetwork<PictureMtan.Outputs>
{
    private readonly int pictureTasks;

    [SharedTrunk]
    private readonly ModuleList<EncoderStage> encoder;

    // One, or none where the pictures are the only input.
    [SharedTrunk]
    private readonly ModuleList<ColumnFusion> fusion;

    // Empty without a mask or map.
    [SharedTrunk]
    private readonly ModuleList<DecoderStage> decoder;

    public PictureMtan(int width, PictureShape shape, PictureHeads heads)
        : base(nameof(PictureMtan), heads)
    {
        pictureTasks = heads.PictureTasks;
        StageShape[] stages = StageShape.All(width, pictureTasks + heads.PixelTasks);
        int features = stages[^1].Coarser;
        encoder = nn.ModuleList([.. stages.Select(stage => new EncoderStage(stage, shape.Channels))]);
        fusion = ColumnFusion.IfAny(shape.Columns, features);
        StageShape[] decoded = heads.PixelTasks == 0 ? [] : StageShape.All(width, heads.PixelTasks);
        decoder = nn.ModuleList([.. decoded.Select(stage => new DecoderStage(stage))]);
        AddHeads(outputs => nn.Sequential(nn.Linear(features, outputs)), outputs => MtanLayers.Head(width, outputs));
        RegisterComponents();
    }

    [SharedTrunk]
    private Tensor[] Represent(PictureBatch batch)
    {
        var features = new StageFeatures(batch.Pictures, []);
        var poolings = new Pooling[encoder.Count];
        for (int stage = 0; stage < encoder.Count; stage++)
        {
            (features, poolings[stage]) = encoder[stage].Run(features);
        }

        Tensor[] ofTasks = features.OfTasks;
        foreach (ColumnFusion columns in fusion)
        {
            ofTasks = Array.ConvertAll(ofTasks, own => columns.call(own, batch.Columns));
        }

        features = features with { OfTasks = ofTasks[pictureTasks..] };
        for (int stage = decoder.Count - 1; stage >= 0; stage--)
        {
            features = decoder[stage].Run(features, poolings[stage]);
        }

        return [.. ofTasks[..pictureTasks].Select(own => own.mean([2, 3])), .. features.OfTasks];
    }
}
