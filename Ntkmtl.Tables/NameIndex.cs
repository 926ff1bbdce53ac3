using System.IO.Enumeration;

namespace Ntkmtl.Tables;

/// <summary>Finds columns by name. Letter case counts only between columns that differ in nothing else, as t and T do.</summary>
internal sealed class NameIndex(IReadOnlyList<string> names)
{
    private const int MostPieces = 8;

    private readonly ILookup<string, int> positions =
        Enumerable.Range(0, names.Count).ToLookup(position => Names.Normalize(names[position]));

    private readonly ILookup<string, int> withCommas = Enumerable.Range(0, names.Count)
        .Where(position => names[position].Contains(',')).ToLookup(position => CommaForm(names[position].Split(',')));

    /// <summary>The name's position, or -1.</summary>
    public int Find(string name)
    {
        var matches = positions[Names.Normalize(name)].ToList();
        return matches.Count == 1 ? matches[0] : matches.FirstOrDefault(position => names[position] == Names.Tidy(name), -1);
    }

    /// <summary>
    /// What each item of a list stands for: a name, else a pattern with * and ?. Neighbours that make up a name with commas
    /// in it count as one item.
    /// </summary>
    public IEnumerable<NameMatch> Match(IReadOnlyList<string> items)
    {
        for (var at = 0; at < items.Count; at++)
        {
            if (FindJoined(items, at) is var (joined, pieces))
            {
                yield return new(names[joined], [joined], IsExact: true);
                at += pieces - 1;
            }
            else if (Find(items[at]) is >= 0 and var position)
            {
                yield return new(items[at], [position], IsExact: true);
            }
            else
            {
                yield return new(items[at], FindAll(items[at]), IsExact: false);
            }
        }
    }

    private static string CommaForm(IEnumerable<string> pieces) =>
        string.Join(',', pieces.Select(Names.Normalize).Where(piece => piece.Length > 0));

    private (int Position, int Pieces)? FindJoined(IReadOnlyList<string> items, int start)
    {
        for (var count = Math.Min(MostPieces, items.Count - start); count > 0 && withCommas.Count > 0; count--)
        {
            var pieces = items.Skip(start).Take(count).ToList();
            if (withCommas[CommaForm(pieces)].ToList() is [var position] && pieces.Any(piece => Find(piece) < 0))
            {
                return (position, count);
            }
        }

        return null;
    }

    private int[] FindAll(string pattern)
    {
        if (!pattern.AsSpan().ContainsAny('*', '?'))
        {
            return [];
        }

        var escaped = Names.Normalize(pattern).Replace(@"\", @"\\", StringComparison.Ordinal);
        var matching = positions.Where(group => FileSystemName.MatchesSimpleExpression(escaped, group.Key));
        return [.. matching.SelectMany(group => group).Order()];
    }
}

/// <summary>The columns, perhaps none, that an item of a list of names stands for.</summary>
internal sealed record NameMatch(string Item, int[] Positions, bool IsExact);
