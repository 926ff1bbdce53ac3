using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Models;

/// <summary>A small encoder and decoder for segmentation, depth and surface normals. Its images have even sides.</summary>
internal sealed partial class RoomNetwork
{
    [SharedTrunk]
    private readonly Sequential detail, context, merge;

    // Each list has one head, or none in a single-task model of another task.
    [TaskHead(TaskLoss.CrossEntropy)]
    private readonly ModuleList<Conv2d> segmentation;

    [TaskHead(TaskLoss.MeanAbsoluteError)]
    private readonly ModuleList<Conv2d> depth;

    [TaskHead(TaskLoss.Cosine)]
    private readonly ModuleList<Conv2d> normals;

    /// <param name="width">The channels at full resolution.</param>
    /// <param name="classes">The classes of the segmentation.</param>
    /// <param name="tasks">Which to include, of segmentation (0), depth (1) and normals (2).</param>
    public RoomNetwork(int width, int classes, IReadOnlyList<int> tasks)
    {
        int wide = 2 * width;
        detail = Block(3 + 2, width);
        context = nn.Sequential(
            Block(width, wide, stride: 2),
            Block(wide, wide, dilation: 2),
            Block(wide, wide, dilation: 4),
            nn.Conv2d(wide, width, 1));
        merge = Block(width, width);
        (segmentation, depth, normals) = (Head(0, classes), Head(1, 1), Head(2, 3));
        RegisterComponents();

        ModuleList<Conv2d> Head(int task, int channels) =>
            nn.ModuleList<Conv2d>(tasks.Contains(task) ? [nn.Conv2d(width, channels, 1)] : []);
    }

    private static Sequential Block(int inputs, int outputs, int stride = 1, int dilation = 1) => nn.Sequential(
        nn.Conv2d(inputs, outputs, 3, stride, padding: dilation, dilation, bias: false), nn.BatchNorm2d(outputs), nn.ReLU());

    [SharedTrunk]
    private Tensor Represent(Tensor image)
    {
        // Where a pixel is says much about a room, and a convolution cannot tell.
        long[] plane = [image.size(0), 1, image.size(2), image.size(3)];
        Tensor Ramp(int dimension) => linspace(-1, 1, plane[dimension], image.dtype, image.device);
        Tensor fine = detail.call(cat([image, Ramp(2).unsqueeze(1).expand(plane), Ramp(3).expand(plane)], 1));
        return merge.call(fine + nn.functional.interpolate(context.call(fine), size: plane[2..]));
    }
}
