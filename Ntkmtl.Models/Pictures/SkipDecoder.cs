using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Models.Pictures;

/// <summary>
/// Gives outputs for each pixel from an encoder's packed stages. It climbs from the coarsest and adds each finer one on its
/// way, as a feature pyramid does (Lin et al., 2017).
/// </summary>
internal sealed partial class SkipDecoder : nn.Module<Tensor, Tensor>
{
    private const int WidestFactor = 4;

    private readonly StageLayout layout;
    private readonly ModuleList<Conv2d> skips, refine;
    private readonly Conv2d answer;

    /// <param name="layout">The encoder's stages.</param>
    /// <param name="width">The channels at the finest stage. The next has twice as many, and the others four times.</param>
    /// <param name="outputs">The channels of the result.</param>
    public SkipDecoder(StageLayout layout, int width, int outputs)
        : base(nameof(SkipDecoder))
    {
        int Width(int stage) => width * Math.Min(1 << Math.Max(stage, 0), WidestFactor);
        this.layout = layout;
        skips = nn.ModuleList([.. layout.Stages.Select((size, stage) => PictureLayers.Plain(size.Channels, Width(stage), 1))]);
        refine = nn.ModuleList([.. layout.Stages.Select((_, stage) => PictureLayers.Plain(Width(stage), Width(stage - 1), 3))]);
        answer = PictureLayers.Plain(width, outputs, 1);
        RegisterComponents();
    }

    public override Tensor forward(Tensor input)
    {
        Tensor[] stages = layout.Unpack(input);
        Tensor features = refine[^1].call(skips[^1].call(stages[^1]).relu());
        for (int stage = stages.Length - 2; stage >= 0; stage--)
        {
            Tensor joined = Enlarge(features, stages[stage].shape[2..]) + skips[stage].call(stages[stage]);
            features = refine[stage].call(joined.relu());
        }

        // The losses are fastest with the channels first, and the small tensor is the cheaper one to turn.
        return Enlarge(answer.call(features.relu()).contiguous(), [layout.Picture.Height, layout.Picture.Width]);
    }

    private static Tensor Enlarge(Tensor features, long[] size) =>
        nn.functional.interpolate(features, size, mode: InterpolationMode.Bilinear, align_corners: false);
}
