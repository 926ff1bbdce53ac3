using System.Runtime.InteropServices;

namespace Ntkmtl.Numerics;

/// <summary>Finds functions and variables that libtorch exports and TorchSharp does not wrap.</summary>
internal static class Libtorch
{
    /// <summary>Whether the user has had us switch oneDNN off, for the whole process.</summary>
    public static bool IsOneDnnOff { get; set; }

    /// <summary>The address of a C++ symbol, or 0 where this libtorch has another file name or lacks it.</summary>
    /// <param name="unixName">Its name as GCC and Clang write it.</param>
    /// <param name="windowsName">Its name as Microsoft's compiler writes it.</param>
    public static nint Export(string unixName, string windowsName)
    {
        // TorchSharp loads the library from its own folder. The file's name then finds that copy.
        InitializeDeviceType(DeviceType.CPU);
        if (!NativeLibrary.TryLoad(FileName(), out nint library))
        {
            return 0;
        }

        string name = OperatingSystem.IsWindows() ? windowsName : unixName;
        return NativeLibrary.TryGetExport(library, name, out nint address) ? address : 0;
    }

    private static string FileName()
    {
        if (OperatingSystem.IsWindows())
        {
            return "torch_cpu.dll";
        }

        return OperatingSystem.IsMacOS() ? "@rpath/libtorch_cpu.dylib" : "libtorch_cpu.so";
    }
}
