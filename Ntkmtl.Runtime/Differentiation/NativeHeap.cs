using System.Runtime.InteropServices;

namespace Ntkmtl.Differentiation;

/// <summary>
/// glibc hands a pass's temporaries back to the system when the pass ends, and the next pass faults every page in again: a
/// third of the time of <c>ntkmtl</c> on a convolutional trunk. This asks it to keep them, for the whole process.
/// </summary>
internal static class NativeHeap
{
    private const string Switch = "Ntkmtl.LeaveAllocatorAlone";
    private const int TrimThreshold = -1, MmapThreshold = -3;

    private static readonly string[] UserSettings = ["MALLOC_TRIM_THRESHOLD_", "MALLOC_MMAP_THRESHOLD_", "GLIBC_TUNABLES"];
    private static int done;

    public static void KeepFreedMemory()
    {
        if (Interlocked.Exchange(ref done, 1) == 1 || !OperatingSystem.IsLinux() ||
            (AppContext.TryGetSwitch(Switch, out bool leaveAlone) && leaveAlone) ||
            UserSettings.Any(name => Environment.GetEnvironmentVariable(name) is not null))
        {
            return;
        }

        try
        {
            // Setting one threshold stops glibc from adapting the other, so that one gets the most it would have reached.
            if (mallopt(MmapThreshold, 32 << 20) == 1)
            {
                _ = mallopt(TrimThreshold, 512 << 20);
            }
        }
        catch (Exception error) when (error is EntryPointNotFoundException or DllNotFoundException)
        {
            // Another C library, with an allocator of its own.
        }
    }

    [DllImport("libc")]
    private static extern int mallopt(int parameter, int value);
}
