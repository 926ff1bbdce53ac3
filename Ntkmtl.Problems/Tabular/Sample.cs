namespace Ntkmtl.Problems.Tabular;

internal static class Sample
{
    /// <summary>At most so many of the items, at even steps.</summary>
    public static T[] Evenly<T>(IReadOnlyList<T> items, int most)
    {
        int count = Math.Min(most, items.Count);
        return [.. Enumerable.Range(0, count).Select(i => items[(int)((long)i * items.Count / count)])];
    }
}
