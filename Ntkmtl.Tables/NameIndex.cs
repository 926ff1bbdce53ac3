namespace Ntkmtl.Tables;

/// <summary>Finds columns by name. Letter case counts only between columns that differ in nothing else, as t and T do.</summary>
internal sealed class NameIndex(IReadOnlyList<string> names)
{
    private readonly ILookup<string, int> positions =
        Enumerable.Range(0, names.Count).ToLookup(position => Names.Normalize(names[position]));

    /// <summary>The name's position, or -1.</summary>
    public int Find(string name)
    {
        var matches = positions[Names.Normalize(name)].ToList();
        return matches.Count == 1 ? matches[0] : matches.FirstOrDefault(position => names[position] == Names.Tidy(name), -1);
    }
}
