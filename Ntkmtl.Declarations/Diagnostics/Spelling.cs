namespace Ntkmtl.Declarations;

/// <summary>Finds the name that a misspelling was meant to be.</summary>
internal static class Spelling
{
    /// <summary>The closest name, if it is within one slip, or two for a long name. Case and punctuation are free.</summary>
    public static string? Nearest(string text, IEnumerable<string> names) => names
        .Select(name => (Name: name, Slips: Distance(Letters(text), Letters(name))))
        .Where(candidate => candidate.Slips <= (Letters(text).Length < 6 ? 1 : 2) && text.Length > 1)
        .OrderBy(candidate => candidate.Slips)
        .Select(candidate => candidate.Name)
        .FirstOrDefault();

    private static string Letters(string text) => string.Concat(text.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    /// <summary>How many letters must be added, dropped, changed or swapped with their neighbour.</summary>
    private static int Distance(string from, string to)
    {
        int[][] slips = [.. Enumerable.Range(0, from.Length + 1).Select(i => Enumerable.Range(i, to.Length + 1).ToArray())];
        for (int i = 1; i <= from.Length; i++)
        {
            for (int j = 1; j <= to.Length; j++)
            {
                int changed = slips[i - 1][j - 1] + (from[i - 1] == to[j - 1] ? 0 : 1);
                bool swapped = i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1];
                slips[i][j] = Math.Min(
                    Math.Min(slips[i - 1][j], slips[i][j - 1]) + 1, swapped ? Math.Min(changed, slips[i - 2][j - 2] + 1)
                        : changed);
            }
        }

        return slips[from.Length][to.Length];
    }
}
