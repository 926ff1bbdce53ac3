using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Models;

/// <summary>The block that the networks for table rows are made of.</summary>
internal static class ReluLayers
{
    /// <summary>Makes hidden layers of <paramref name="width"/> units, each with a ReLU.</summary>
    public static Sequential Make(int inputs, int width, int depth) => nn.Sequential(Enumerable.Range(0, depth)
        .SelectMany(layer => new nn.Module<Tensor, Tensor>[] { nn.Linear(layer == 0 ? inputs : width, width), nn.ReLU() }));
}
