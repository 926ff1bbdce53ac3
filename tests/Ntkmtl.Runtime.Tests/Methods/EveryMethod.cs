namespace Ntkmtl.Runtime.Tests;

/// <summary>The catalog, as data for the tests that hold for every method.</summary>
internal static class EveryMethod
{
    public static IEnumerable<string> Names => TaskWeighter.Methods.Select(method => method.Name);

    public static IEnumerable<string> With(string option) =>
        TaskWeighter.Methods.Where(method => method.Options.Any(each => each.Name == option)).Select(method => method.Name);

    public static byte[] Saved(this TaskWeighter weighter)
    {
        using var stream = new MemoryStream();
        weighter.Save(stream);
        return stream.ToArray();
    }

    public static void Load(this TaskWeighter weighter, byte[] saved)
    {
        using var stream = new MemoryStream(saved);
        weighter.Load(stream);
    }
}
