using System.Runtime.InteropServices;
using Ntkmtl.Models.Scenes;
using static TorchSharp.torch;

namespace Ntkmtl.Cli.Tests.Problems;

public sealed class ConvolutionKernelTests
{
    // With these, glibc fills every new allocation with bytes that read as NaN.
    private const int Perturb = -6, AllOnes = 256;

    [LinuxFact]
    public void No_width_lets_stale_memory_into_the_gradients() => Assert.All([4, 16], width =>
    {
        using var scope = NewDisposeScope();
        using var network = new Mtan(width, classes: 13, [0]);
        ProcessSettings.GuardConvolutions(network);
        Assert.Equal(1, mallopt(Perturb, AllOnes));
        try
        {
            network.call(rand(2, 3, 16, 16)).Segmentation[0].square().mean().backward();
        }
        finally
        {
            _ = mallopt(Perturb, 0);
        }

        Assert.All(network.parameters(), parameter => Assert.True(parameter.grad!.isfinite().all().item<bool>()));
    });

    [DllImport("libc")]
    private static extern int mallopt(int option, int value);
}
