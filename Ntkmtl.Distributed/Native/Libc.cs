using System.Runtime.InteropServices;

namespace Ntkmtl.Distributed.Native;

internal static partial class Libc
{
    /// <summary>Native code does not see the variables that .NET sets.</summary>
    [LibraryImport("libc", EntryPoint = "setenv", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int SetVariable(string name, string value, int overwrite);

    /// <summary>.NET cannot sleep for less than a millisecond.</summary>
    [LibraryImport("libc", EntryPoint = "usleep")]
    public static partial int Sleep(uint microseconds);
}
