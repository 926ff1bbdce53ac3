namespace Ntkmtl.Tables.Sources;

/// <summary>Finds the separator that splits a file's first lines most evenly, and into the most numbers.</summary>
internal static class SeparatorFinder
{
    /// <summary>Splits nothing in a file with one column.</summary>
    public const char ForOneColumn = '\t';

    private const int SampleLines = 200;
    private const int SampleCharacters = 1 << 18;

    // In order of preference: commas also occur inside numbers and sentences.
    private static readonly (char Character, string Name)[] Usual =
        [('\t', "tab"), (';', "semicolon"), ('|', "pipe"), (',', "comma"), (' ', "space")];

    public static string Describe(char? separator) => separator is null
        ? "with one column"
        : Array.Find(Usual, usual => usual.Character == separator).Name is { } name ? $"separated by {name}s"
        : $"separated by '{separator}'";

    /// <summary>The separator, or null for a file with one column.</summary>
    public static char? Find(TextFile text, TableOptions options, TableLimits limits)
    {
        if (options.Separator is { } given)
        {
            return Parse(given);
        }

        var lines = Sample(text, options.HeaderLine ?? 1);
        if (lines.Count == 0)
        {
            return null;
        }

        if (lines[0].Trim('"') is ['s' or 'S', 'e' or 'E', 'p' or 'P', '=', var declared])
        {
            return Parse(declared.ToString());
        }

        // Neither the decimal commas nor the spaces of dates split a lone column.
        if (lines[0].AsSpan().IndexOfAny("\t;|,") < 0 && lines.Count > 1
            && lines.Skip(1).All(line => !line.Contains('\t') && HeadRow.LookOf(Names.Tidy(line)) != CellLook.Text))
        {
            return null;
        }

        // R writes "a" "b", whatever the rows hold.
        var hasQuotedNames = lines[0].StartsWith('"') && lines[0].Contains("\" \"", StringComparison.Ordinal);
        var sample = string.Join('\n', lines);
        var splits = Usual.Select(usual => Split.Of(sample, usual.Character, text.MayQuoteValues, limits))
            .OfType<Split>().ToList();
        return (splits.Where(split => split is { Separator: not ' ', Width: > 1 }).MaxBy(split => split.Score)
            ?? splits.Find(split => split is { Separator: ' ', Width: > 1, EvenShare: >= 0.75, NumberShare: >= 0.3 })
            ?? splits.Find(split => split is { Separator: ' ', Width: > 1 } && hasQuotedNames)
            ?? splits.Find(split => split is { Separator: not ' ', FirstWidth: > 1 }))?.Separator;
    }

    private static char Parse(string given)
    {
        var named = Array.Find(Usual, usual => usual.Name.Equals(given, StringComparison.OrdinalIgnoreCase));
        var separator = named.Name is not null ? named.Character : given switch { @"\t" => '\t', [var only] => only, _ => '"' };
        if (separator is '\t' or (>= ' ' and <= '~' and not ('"' or '#')))
        {
            return separator;
        }

        throw new TableException(
            $"{Names.Quote(given)} cannot be the separator. Give {TableSetting.Separator} one ASCII sign other than \" and #, "
            + $"or tab, space, comma, semicolon or pipe.");
    }

    private static List<string> Sample(TextFile text, int fromLine)
    {
        using var reader = text.Open();
        var (lines, characters) = (new List<string>(), 0);
        bool WantsMore() => lines.Count < (characters < SampleCharacters ? SampleLines : 4);
        for (var number = 1; WantsMore() && reader.ReadLine() is { } line; number++)
        {
            if (number >= fromLine && !Names.Trim(line).IsEmpty)
            {
                lines.Add(line);
                characters += line.Length;
            }
        }

        return lines;
    }

    private sealed record Split(char Separator, int Width, int FirstWidth, double EvenShare, double NumberShare)
    {
        public double Score => EvenShare + NumberShare;

        public static Split? Of(string sample, char separator, bool parsesQuotes, TableLimits limits)
        {
            // Long text can hold more spaces than a table may have columns.
            if (!sample.Contains(separator) || (separator == ' ' && sample.AsSpan().Count(' ') > 10 * limits.Columns))
            {
                return null;
            }

            var lenient = separator == ' ' ? limits with { Columns = int.MaxValue } : limits;
            using var cursor = new CsvRows(new StringReader(sample), separator, parsesQuotes, lenient)
            {
                ToleratesStrayQuotes = true,
            };
            var rows = cursor.ReadHead(fromLine: 1);
            if (rows.Count == 0)
            {
                return null;
            }

            var (width, even) = rows.CountBy(row => row.Cells.Length).MaxBy(count => (count.Value, count.Key));
            var numberShare = (double)rows.Sum(row => row.Count(CellLook.NumberOrDate)) / rows.Sum(row => row.Filled);
            return new(separator, width, rows[0].Cells.Length, (double)even / rows.Count, numberShare);
        }
    }
}
