using Ntkmtl.Training;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Benchmarks.Scenes;

/// <summary>A zoom into the window with this corner, and perhaps a mirroring, of all layers of a scene.</summary>
internal sealed record SceneAugmentation(double Zoom, int Top, int Left, bool Mirror)
{
    private static readonly double[] Zooms = [1, 1.2, 1.5];

    public static SceneAugmentation Draw(RandomStream random, (long Height, long Width) size)
    {
        double zoom = Zooms[random.Next(Zooms.Length)];
        int Corner(long side) => random.Next((int)(side - Window(side, zoom)) + 1);
        return new SceneAugmentation(zoom, Corner(size.Height), Corner(size.Width), random.Next(2) == 1);
    }

    /// <summary>Changes layers as <see cref="SceneFiles.Load"/> gives them.</summary>
    public Tensor[] Apply(Tensor[] layers) => [.. layers.Select(Apply)];

    private static long Window(long side, double zoom) => Math.Max(1, (long)(side / zoom));

    private Tensor Apply(Tensor values, int layer)
    {
        long[] size = values.shape[2..];
        values = values.narrow(2, Top, Window(size[0], Zoom)).narrow(3, Left, Window(size[1], Zoom));
        values = layer is SceneFiles.Image or SceneFiles.Normal
            ? nn.functional.interpolate(values, size, mode: InterpolationMode.Bilinear, align_corners: true)
            : nn.functional.interpolate(values, size, mode: InterpolationMode.Nearest);
        values = Mirror ? values.flip(3) : values;
        return layer switch
        {
            SceneFiles.Depth => values / Zoom,
            SceneFiles.Normal when Mirror => values * tensor((float[])[-1, 1, 1]).view(3, 1, 1),
            _ => values,
        };
    }
}
