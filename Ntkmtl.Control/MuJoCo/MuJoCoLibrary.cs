using System.Runtime.InteropServices;
using Ntkmtl.Training;

namespace Ntkmtl.Control.MuJoCo;

/// <summary>Loads MuJoCo's C library on first use, and takes over its error and warning handlers.</summary>
internal static unsafe class MuJoCoLibrary
{
    public const string Variable = "NTKMTL_MUJOCO";

    private const int Version = 222;
    private const string Remedy =
        $"Install MuJoCo 2.2.2 (Debian 12: apt install libmujoco2.2.2), or set {Variable} to the library file of that version.";

    private static readonly Lazy<nint> Loaded = new(Load);

    [ThreadStatic]
    private static string? complaint;

    /// <exception cref="InputException">The library is missing, or of another version.</exception>
    public static void Require() => _ = Loaded.Value;

    /// <summary>Returns and forgets the first error or warning that MuJoCo has raised on this thread.</summary>
    public static string? TakeComplaint()
    {
        string? first = complaint;
        complaint = null;
        return first;
    }

    public static nint Open(string file)
    {
        if (!Environment.Is64BitProcess || !NativeLibrary.TryLoad(file, out nint library))
        {
            throw new InputException($"{file}: cannot load this as a 64-bit MuJoCo library. {Remedy}");
        }

        if (!NativeLibrary.TryGetExport(library, "mj_version", out nint version))
        {
            throw new InputException($"{file}: this library is not MuJoCo. {Remedy}");
        }

        CheckVersion(file, ((delegate* unmanaged<int>)version)());
        return library;
    }

    /// <summary>MuJoCo's structs change with every release, so no other version will do.</summary>
    public static void CheckVersion(string file, int version)
    {
        if (version != Version)
        {
            throw new InputException($"{file}: this MuJoCo has the version number {version}, not {Version}. {Remedy}");
        }
    }

    public static InputException UnknownLayout() =>
        new($"The MuJoCo library does not lay out its data as the standard double-precision build does. {Remedy}");

    private static nint Load()
    {
        nint library = Open(Environment.GetEnvironmentVariable(Variable) is { Length: > 0 } file ? file
            : OperatingSystem.IsWindows() ? "mujoco.dll"
            : OperatingSystem.IsMacOS() ? "libmujoco.2.2.2.dylib" : "libmujoco.so.2.2.2");

        // The default handlers print and write MUJOCO_LOG.TXT, and the one for errors waits for Enter and exits.
        foreach (string handler in (string[])["mju_user_error", "mju_user_warning"])
        {
            *(delegate* unmanaged<byte*, void>*)NativeLibrary.GetExport(library, handler) = &Record;
        }

        NativeLibrary.SetDllImportResolver(typeof(Native).Assembly, (name, _, _) => name == Native.Library ? library : 0);
        return library;
    }

    // An exception cannot cross native frames, so MuJoCo carries on to the end of its call. Simulation makes that harmless.
    [UnmanagedCallersOnly]
    private static void Record(byte* message) => complaint ??= PlainText.Of(Marshal.PtrToStringUTF8((nint)message));
}
