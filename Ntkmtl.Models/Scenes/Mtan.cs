using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Models.Scenes;

/// <summary>
/// The multi-task attention network (Liu et al., 2019) on SegNet. Each task masks the shared features at every stage and so
/// has a representation of its own. As in the paper's benchmarks, the masks count as shared parameters. Each of its
/// outputs and targets is a list, with one tensor if the network has that task and none otherwise.
/// </summary>
/// <remarks>
/// At a width that is no multiple of 16, call <see cref="ProcessSettings.GuardConvolutions"/> before training on the CPU.
/// </remarks>
public sealed partial class Mtan
{
    [SharedTrunk]
    private readonly ModuleList<EncoderStage> encoder;

    [SharedTrunk]
    private readonly ModuleList<DecoderStage> decoder;

    // A task that was not asked for has an empty list.
    [TaskHead(TaskLoss.CrossEntropy)]
    private readonly ModuleList<Sequential> segmentation;

    [TaskHead(TaskLoss.MeanAbsoluteError)]
    private readonly ModuleList<Sequential> depth;

    [TaskHead(nameof(OneMinusDot), IndependentRows = true)]
    private readonly ModuleList<Sequential> normals;

    /// <summary>Makes the network, for images of [rows, 3, height, width].</summary>
    /// <param name="classes">The classes of the segmentation.</param>
    /// <param name="withNormals">Whether it predicts surface normals, as on NYUv2, beside segmentation and depth.</param>
    /// <param name="width">The channels of the first stage; the later ones have 2, 4, 8 and 8 times as many.</param>
    public Mtan(int classes, bool withNormals, int width = 64)
        : this(width, classes, withNormals ? [0, 1, 2] : [0, 1])
    {
    }

    /// <summary>Includes any of segmentation (0), depth (1) and normals (2), as a single-task baseline needs.</summary>
    internal Mtan(int width, int classes, IReadOnlyList<int> tasks)
    {
        StageShape[] shapes = StageShape.All(width, tasks.Count);
        encoder = nn.ModuleList([.. shapes.Select(shape => new EncoderStage(shape))]);
        decoder = nn.ModuleList([.. shapes.Select(shape => new DecoderStage(shape))]);
        ModuleList<Sequential>[] heads = [.. ((int[])[classes, 1, 3]).Select((outputs, task) =>
            nn.ModuleList<Sequential>(tasks.Contains(task) ? [MtanLayers.Head(width, outputs)] : []))];
        (segmentation, depth, normals) = (heads[0], heads[1], heads[2]);
        RegisterComponents();
    }

    // Not the cosine: augmentation leaves true normals shorter than 1, and the benchmark does not lengthen them.
    private static Tensor OneMinusDot(Tensor output, Tensor target)
    {
        // A narrow network can start with an output of exactly zero, where dividing by a tiny floor would swamp Adam.
        Tensor length = linalg.vector_norm(output, 2, [1]);
        return 1 - ((output * target).sum([1]) / length.masked_fill(length.eq(0), 1));
    }

    [SharedTrunk]
    private Tensor[] Represent(Tensor image)
    {
        var features = new StageFeatures(image, []);
        var poolings = new Pooling[encoder.Count];
        for (int stage = 0; stage < encoder.Count; stage++)
        {
            (features, poolings[stage]) = encoder[stage].Run(features);
        }

        for (int stage = decoder.Count - 1; stage >= 0; stage--)
        {
            features = decoder[stage].Run(features, poolings[stage]);
        }

        return features.OfTasks;
    }
}
