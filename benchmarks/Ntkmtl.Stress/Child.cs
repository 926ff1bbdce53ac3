using System.Diagnostics;

namespace Ntkmtl.Stress;

/// <summary>Starts this program again, since a collector's mode and a loaded assembly last as long as their process.</summary>
internal static class Child
{
    public static ProcessStartInfo In(string folder, params string[] arguments) =>
        new("dotnet", [Path.Combine(folder, typeof(Child).Assembly.GetName().Name + ".dll"), .. arguments]);

    public static bool IsPatched => typeof(TorchSharp.Scalar).Assembly.GetType("TorchSharp.KeptAliveByNtkmtl") is not null;
}
