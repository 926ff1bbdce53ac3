using Ntkmtl.Hosting;

namespace Ntkmtl;

/// <summary>Settings that help training but belong to the whole process. The library never makes them unless you ask.</summary>
public static class ProcessSettings
{
    /// <summary>
    /// Asks glibc to keep up to 512 MB of freed memory. By default it hands a pass's temporaries back to the system, and the
    /// next pass faults every page in again, which slows the methods that take a pass for each task.
    /// </summary>
    /// <returns>False where nothing changed: with another C library, or where the environment tunes the allocator.</returns>
    public static bool KeepFreedMemory() => NativeHeap.KeepFreedMemory();

    /// <summary>
    /// Keeps libtorch away from the CPU convolutions that misbehave for these networks. oneDNN can put NaN into the gradients
    /// of a layer whose channels are no multiple of 16, so it is on only if there is no such layer. NNPACK, which warns on
    /// every call on a processor that it does not know, is switched off.
    /// </summary>
    /// <param name="networks">Every network that the process trains from now on.</param>
    /// <returns>False where this libtorch lacks the switches, and nothing changed.</returns>
    public static bool GuardConvolutions(params nn.Module[] networks)
    {
        ArgumentNullException.ThrowIfNull(networks);
        IEnumerable<nn.Module> layers = networks.SelectMany(network => network.modules().Prepend(network));
        bool atRisk = layers.OfType<Conv2d>().Any(ConvolutionKernels.ReadsPadding);
        return ConvolutionKernels.UseOneDnn(!atRisk) && ConvolutionKernels.UseNnpack(false);
    }
}
