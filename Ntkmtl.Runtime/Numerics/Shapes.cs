namespace Ntkmtl;

internal static class Shapes
{
    public static string Text(long[] shape) => $"[{string.Join(", ", shape)}]";

    public static long Elements(ReadOnlySpan<long> shape)
    {
        long count = 1;
        foreach (long size in shape)
        {
            count *= size;
        }

        return count;
    }

    /// <summary>Whether two shapes agree once every dimension of size 1 after the rows is dropped.</summary>
    public static bool Match(long[] first, long[] second) =>
        first.AsSpan().SequenceEqual(second) ||
        (first.Length > 0 && second.Length > 0 && first.Length != second.Length && first[0] == second[0] &&
            first.Skip(1).Where(size => size != 1).SequenceEqual(second.Skip(1).Where(size => size != 1)));
}
