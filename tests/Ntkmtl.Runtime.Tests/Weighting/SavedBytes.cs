namespace Ntkmtl.Runtime.Tests;

internal static class SavedBytes
{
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
