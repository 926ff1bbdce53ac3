// TorchSharp's random state and live tensor count belong to the whole process.
[assembly: CollectionBehavior(DisableTestParallelization = true)]

namespace Ntkmtl.Testing;

/// <summary>Finds files of the checkout, and the real data sets that are kept outside it.</summary>
internal static class Repository
{
    public static string Root { get; } = FindRoot();

    public static string File(string relativePath) => Path.Combine(Root, relativePath);

    public static string Data(string relativePath) => Path.Combine(
        Environment.GetEnvironmentVariable("NTKMTL_DATA") ?? File(Directory.Exists(File("data")) ? "data" : "../shared/data"),
        relativePath);

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!Path.Exists(Path.Combine(folder.FullName, "Ntkmtl.sln")))
        {
            folder = folder.Parent ?? throw new DirectoryNotFoundException("The tests must run inside the checkout.");
        }

        return folder.FullName;
    }
}
