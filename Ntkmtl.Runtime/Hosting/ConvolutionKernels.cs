using System.Runtime.InteropServices;
using Ntkmtl.Numerics;

namespace Ntkmtl.Hosting;

/// <summary>PyTorch's switches for its convolution back ends, which TorchSharp lacks.</summary>
internal static class ConvolutionKernels
{
    private const int ChannelBlock = 16;

    private delegate nint GetContext();

    private delegate void SetEnabled(nint context, byte enabled);

    public static bool UseNnpack(bool enabled) =>
        Set("_ZN2at7Context20setUserEnabledNNPACKEb", "?setUserEnabledNNPACK@Context@at@@QEAAX_N@Z", enabled);

    public static bool UseOneDnn(bool enabled)
    {
        bool isSet = Set("_ZN2at7Context20setUserEnabledMkldnnEb", "?setUserEnabledMkldnn@Context@at@@QEAAX_N@Z", enabled);
        Libtorch.IsOneDnnOff = isSet && !enabled;
        return isSet;
    }

    /// <summary>
    /// oneDNN pads channels to whole blocks and multiplies the padding, uninitialised, by zero. A stale NaN survives that.
    /// </summary>
    public static bool ReadsPadding(Conv2d layer)
    {
        if (layer.weight!.shape is not [var outputs, var inputs, > 1, _])
        {
            return false;
        }

        bool padsInputs = inputs > ChannelBlock && inputs % ChannelBlock != 0;
        return padsInputs || outputs % ChannelBlock != 0;
    }

    private static bool Set(string unixName, string windowsName, bool enabled)
    {
        nint getContext = Libtorch.Export("_ZN2at13globalContextEv", "?globalContext@at@@YAAEAVContext@1@XZ");
        nint setEnabled = Libtorch.Export(unixName, windowsName);
        if (getContext == 0 || setEnabled == 0)
        {
            return false;
        }

        nint context = Marshal.GetDelegateForFunctionPointer<GetContext>(getContext)();
        Marshal.GetDelegateForFunctionPointer<SetEnabled>(setEnabled)(context, enabled ? (byte)1 : (byte)0);
        return true;
    }
}
