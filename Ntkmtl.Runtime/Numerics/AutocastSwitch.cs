namespace Ntkmtl.Numerics;

/// <summary>libtorch's autocast, which TorchSharp does not wrap. Its state belongs to the calling thread.</summary>
internal static unsafe class AutocastSwitch
{
    private static readonly DeviceType[] Devices = [DeviceType.CPU, DeviceType.CUDA];

    private static readonly Lazy<Functions> Native = new(Functions.Find);

    /// <summary>Whether this thread's products run in bfloat16. Only <see cref="Set"/> changes it.</summary>
    [field: ThreadStatic]
    public static bool IsOn { get; private set; }

    /// <summary>Switches it until the result is disposed.</summary>
    public static Restorer During(bool on)
    {
        var restorer = new Restorer(IsOn);
        Set(on);
        return restorer;
    }

    /// <summary>A result that autocast has left in bfloat16, as float32.</summary>
    public static Tensor Widen(Tensor result) => IsOn && result.dtype == ScalarType.BFloat16 ? result.AtLeastFloat32() : result;

    private static void Set(bool on)
    {
        if (on == IsOn)
        {
            return;
        }

        Functions native = Native.Value;

        // The cache of converted weights would not notice an optimiser's step.
        native.SetCacheEnabled(0);
        foreach (DeviceType device in Devices)
        {
            native.SetType((sbyte)device, (sbyte)ScalarType.BFloat16);
            native.SetEnabled((sbyte)device, on ? (byte)1 : (byte)0);
        }

        IsOn = on;
    }

    public readonly ref struct Restorer(bool wasOn)
    {
        public void Dispose() => Set(wasOn);
    }

    private sealed class Functions
    {
        public required delegate* unmanaged<sbyte, byte, void> SetEnabled { get; init; }

        public required delegate* unmanaged<sbyte, sbyte, void> SetType { get; init; }

        public required delegate* unmanaged<byte, void> SetCacheEnabled { get; init; }

        public static Functions Find() => new()
        {
            SetEnabled = (delegate* unmanaged<sbyte, byte, void>)Required(
                "_ZN2at8autocast20set_autocast_enabledEN3c1010DeviceTypeEb",
                "?set_autocast_enabled@autocast@at@@YAXW4DeviceType@c10@@_N@Z"),
            SetType = (delegate* unmanaged<sbyte, sbyte, void>)Required(
                "_ZN2at8autocast18set_autocast_dtypeEN3c1010DeviceTypeENS1_10ScalarTypeE",
                "?set_autocast_dtype@autocast@at@@YAXW4DeviceType@c10@@W4ScalarType@4@@Z"),
            SetCacheEnabled = (delegate* unmanaged<byte, void>)Required(
                "_ZN2at8autocast26set_autocast_cache_enabledEb", "?set_autocast_cache_enabled@autocast@at@@YAX_N@Z"),
        };

        private static nint Required(string unixName, string windowsName)
        {
            nint address = Libtorch.Export(unixName, windowsName);
            if (address == 0)
            {
                throw new NotSupportedException(
                    "bfloat16 needs the autocast of libtorch 2.4 or later, which this process lacks. Train in float32.");
            }

            return address;
        }
    }
}
