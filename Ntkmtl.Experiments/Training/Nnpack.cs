using System.Runtime.InteropServices;
using TorchSharp;

namespace Ntkmtl.Experiments.Training;

/// <summary>
/// On a processor that NNPACK does not know, libtorch warns at every small convolution, thousands of times a run. It has
/// other kernels for all of them. TorchSharp lacks PyTorch's switch, so this calls the two functions behind it.
/// </summary>
internal static class Nnpack
{
    private delegate nint GetContext();

    private delegate void SetEnabled(nint context, byte enabled);

    /// <summary>Does nothing where libtorch has another file name or lacks these functions.</summary>
    public static void SwitchOff()
    {
        torch.InitializeDeviceType(DeviceType.CPU);
        if (NativeLibrary.TryLoad("libtorch_cpu.so", out nint library)
            && NativeLibrary.TryGetExport(library, "_ZN2at13globalContextEv", out nint getContext)
            && NativeLibrary.TryGetExport(library, "_ZN2at7Context20setUserEnabledNNPACKEb", out nint setEnabled))
        {
            nint context = Marshal.GetDelegateForFunctionPointer<GetContext>(getContext)();
            Marshal.GetDelegateForFunctionPointer<SetEnabled>(setEnabled)(context, 0);
        }
    }
}
