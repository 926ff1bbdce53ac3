using System.Runtime.InteropServices;
using TorchSharp;
using TorchSharp.Modules;

namespace Ntkmtl.Training;

/// <summary>
/// Keeps libtorch away from convolution kernels that misbehave; it has others for every case. TorchSharp lacks PyTorch's
/// switches, so this calls the functions behind them, and does nothing where libtorch has another file name or lacks them.
/// </summary>
internal static class ConvolutionKernels
{
    private const int ChannelBlock = 16;

    private delegate nint GetContext();

    private delegate void SetEnabled(nint context, byte enabled);

    /// <summary>Sets the switches, which belong to the process, for this network.</summary>
    public static void Choose(torch.nn.Module network)
    {
        // On a processor that NNPACK does not know, libtorch warns at every small convolution, thousands of times a run.
        Set("_ZN2at7Context20setUserEnabledNNPACKEb", false);

        // oneDNN pads channels to whole blocks and multiplies the padding, uninitialised, by zero. A stale NaN survives that.
        Set("_ZN2at7Context20setUserEnabledMkldnnEb", !network.modules().OfType<Conv2d>().Any(ReadsPadding));
    }

    private static bool ReadsPadding(Conv2d layer) => layer.weight!.shape is [var outputs, var inputs, > 1, _]
        && (outputs % ChannelBlock != 0 || (inputs > ChannelBlock && inputs % ChannelBlock != 0));

    private static void Set(string function, bool enabled)
    {
        torch.InitializeDeviceType(DeviceType.CPU);
        if (NativeLibrary.TryLoad("libtorch_cpu.so", out nint library)
            && NativeLibrary.TryGetExport(library, "_ZN2at13globalContextEv", out nint getContext)
            && NativeLibrary.TryGetExport(library, function, out nint setEnabled))
        {
            nint context = Marshal.GetDelegateForFunctionPointer<GetContext>(getContext)();
            Marshal.GetDelegateForFunctionPointer<SetEnabled>(setEnabled)(context, enabled ? (byte)1 : (byte)0);
        }
    }
}
