using System.Text;

namespace Ntkmtl.Tables.Sources;

/// <summary>Splits one line of ARFF into words, quoted values and the signs { } and comma. A % starts a comment.</summary>
internal ref struct ArffLine(ReadOnlySpan<char> text, int number)
{
    private ReadOnlySpan<char> rest = text;

    public readonly int Number => number;

    public readonly bool HasCommaAhead => rest.Contains(',');

    public bool AtEnd
    {
        get
        {
            rest = Names.Trim(rest);
            return rest.IsEmpty || rest[0] == '%';
        }
    }

    public readonly TableException Error(string fault) => new($"line {number}: {fault}");

    public bool Take(char sign)
    {
        var found = !AtEnd && rest[0] == sign;
        rest = found ? rest[1..] : rest;
        return found;
    }

    public ReadOnlySpan<char> Word() => Value(mayHoldSpaces: false, out _);

    public ReadOnlySpan<char> Value(bool mayHoldSpaces, out bool isQuoted)
    {
        isQuoted = !AtEnd && rest[0] is '\'' or '"';
        if (isQuoted)
        {
            return ReadQuoted();
        }

        var word = rest.IndexOfAny(mayHoldSpaces ? "\t,{}%" : " \t,{}%") is >= 0 and var end ? rest[..end] : rest;
        rest = rest[word.Length..];
        return Names.Trim(word);
    }

    private string ReadQuoted()
    {
        var value = new StringBuilder();
        for (var at = 1; at < rest.Length; at++)
        {
            if (rest[at] == rest[0])
            {
                rest = rest[(at + 1)..];
                return value.ToString();
            }

            var isEscape = rest[at] == '\\' && at + 1 < rest.Length;
            value.Append(!isEscape ? rest[at] : rest[++at] switch { 'n' => '\n', 'r' => '\r', 't' => '\t', var other => other });
        }

        throw Error($"the quote before {Names.Quote(rest[1..])} is not closed. Close it on the same line.");
    }
}
