using System.Runtime.InteropServices;

namespace Ntkmtl.Hosting;

/// <summary>The thresholds at which glibc's allocator hands memory back to the system.</summary>
internal static class NativeHeap
{
    private const string Switch = "Ntkmtl.LeaveAllocatorAlone";
    private const int TrimThreshold = -1, MmapThreshold = -3;
    private static readonly string[] UserSettings = ["MALLOC_TRIM_THRESHOLD_", "MALLOC_MMAP_THRESHOLD_", "GLIBC_TUNABLES"];

    public static bool KeepFreedMemory()
    {
        bool switchedOff = AppContext.TryGetSwitch(Switch, out bool leaveAlone) && leaveAlone;
        bool tunedByUser = UserSettings.Any(name => Environment.GetEnvironmentVariable(name) is not null);
        if (!OperatingSystem.IsLinux() || switchedOff || tunedByUser)
        {
            return false;
        }

        try
        {
            // Setting one threshold stops glibc from adapting the other, so that one gets the most it would have reached.
            return mallopt(MmapThreshold, 32 << 20) == 1 && mallopt(TrimThreshold, 512 << 20) == 1;
        }
        catch (Exception error) when (error is EntryPointNotFoundException or DllNotFoundException)
        {
            // Another C library, with an allocator of its own.
            return false;
        }
    }

    [DllImport("libc")]
    private static extern int mallopt(int parameter, int value);
}
