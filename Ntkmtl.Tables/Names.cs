using System.Text;

namespace Ntkmtl.Tables;

/// <summary>Compares and shows column names and categories.</summary>
internal static class Names
{
    private const int ShownLength = 40;
    private const int ShownCount = 8;

    /// <summary>Equal for two names or categories that differ only in spaces, letter case or Unicode form.</summary>
    public static string Normalize(string text) =>
        Tidy(text).Normalize(NormalizationForm.FormKC).ToUpperInvariant().ToLowerInvariant().Replace("ß", "ss");

    /// <summary>Drops invisible characters and outer spaces, and makes each inner run of spaces a single one.</summary>
    public static string Tidy(ReadOnlySpan<char> text)
    {
        if (!text.ContainsAnyExceptInRange('!', '~'))
        {
            return text.ToString();
        }

        var tidy = new StringBuilder(text.Length);
        var spacePending = false;
        foreach (var rune in text.EnumerateRunes())
        {
            if (Rune.IsWhiteSpace(rune) || Rune.IsControl(rune))
            {
                spacePending = tidy.Length > 0;
            }
            else if (!rune.IsBmp || !IsInvisible((char)rune.Value))
            {
                tidy.Append(spacePending ? " " : "").Append(rune.ToString());
                spacePending = false;
            }
        }

        return tidy.ToString().Normalize();
    }

    /// <summary>Drops spaces and invisible characters from both ends.</summary>
    public static ReadOnlySpan<char> Trim(ReadOnlySpan<char> text)
    {
        while (text.Length > 0 && IsPadding(text[0]))
        {
            text = text[1..];
        }

        while (text.Length > 0 && IsPadding(text[^1]))
        {
            text = text[..^1];
        }

        return text;
    }

    /// <summary>Text from a file, quoted and cut to fit a one-line message.</summary>
    public static string Quote(ReadOnlySpan<char> text) =>
        text.Length > ShownLength ? $"'{Tidy(text[..ShownLength])}...'" : $"'{Tidy(text)}'";

    public static string List(IReadOnlyCollection<string> names) =>
        string.Join(", ", names.Take(ShownCount).Select(name => Quote(name)))
        + (names.Count > ShownCount ? $" and {names.Count - ShownCount} more" : "");

    public static string NoSuchColumn(string name, IReadOnlyList<string> names) => NoSuchColumns([name], names);

    public static string NoSuchColumns(IReadOnlyList<string> absent, IReadOnlyList<string> names)
    {
        var near = absent.Take(ShownCount).SelectMany(name => Nearest(name, names)).Distinct().ToList();
        var hint = near.Count > 0 ? $"Did you mean {string.Join(" or ", near)}? " : "";
        var fault = absent.Count == 1 ? "there is no column" : "there are no columns";
        return $"{fault} {List(absent)}. {hint}The columns are {List(names)}.";
    }

    private static IEnumerable<string> Nearest(string name, IReadOnlyList<string> names)
    {
        var wanted = Normalize(name);
        return names
            .Select(other => (Name: other, Distance: Distance(wanted, Normalize(other))))
            .Where(other => other.Distance <= Math.Max(1, wanted.Length / 3))
            .OrderBy(other => other.Distance).Take(3).Select(other => Quote(other.Name));
    }

    private static bool IsPadding(char c) =>
        c <= ' ' || (c > '~' && (char.IsWhiteSpace(c) || char.IsControl(c) || IsInvisible(c)));

    private static bool IsInvisible(char c) => c is '\u200B' or '\u200E' or '\u200F' or '\u2060' or '\uFEFF' or '\uFFFE';

    // Edit distance, where swapping two neighbours is one edit.
    private static int Distance(string a, string b)
    {
        if (Math.Max(a.Length, b.Length) > 200)
        {
            return int.MaxValue;
        }

        var cost = new int[a.Length + 1, b.Length + 1];
        for (var i = 0; i <= a.Length; i++)
        {
            for (var j = 0; j <= b.Length; j++)
            {
                cost[i, j] = i == 0 || j == 0 ? i + j : Math.Min(
                    Math.Min(cost[i - 1, j], cost[i, j - 1]) + 1, cost[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
                }
            }
        }

        return cost[a.Length, b.Length];
    }
}
